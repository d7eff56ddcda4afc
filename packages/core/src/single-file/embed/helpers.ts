/** A function that linking adds to a script which calls it. They are written small, since no minifier follows. */
export interface Helper {
  name: string
  code: string
}

const helper = (short: string, code: string): Helper => {
  const name = `__modweave_${short}__`
  return { name, code: `function ${name}${code}` }
}

const readFileSync = helper(
  'readFileSync',
  '(u,o){var b=Buffer.from(u.slice(u.indexOf(",")+1),"base64"),e=o&&(typeof o=="string"?o:o.encoding);return e?b.toString(e):b}',
)

/** A helper is listed before those that it calls. */
export const HELPERS = {
  readFile: helper(
    'readFile',
    `(u,o,c){if(typeof o=="function")c=o,o=0;var b=${readFileSync.name}(u,o);return c?void setImmediate(c,null,b):Promise.resolve(b)}`,
  ),
  readJson: helper(
    'readJson',
    `(u){return JSON.parse(new TextDecoder().decode(${readFileSync.name}(u)))}`,
  ),
  readFileSync,
  /** A module worker cannot start from a `blob:` URL on a `file:` page, so every worker is a classic one. */
  classic: helper(
    'classic',
    '(o){return typeof o=="string"?o:Object.assign({},o,{type:"classic"})}',
  ),
  style: helper(
    'style',
    '(c){if(typeof document<"u")document.head.appendChild(document.createElement("style")).textContent=c}',
  ),
  /** Finds the cycles while they run, by Tarjan's algorithm, and gives an error to all of their members. */
  cycles: helper(
    'cycles',
    `(wrap){var stack=[],now;return body=>{var init=wrap(body),m={};return()=>{var parent=now,place=stack.length;
if(m.error)throw m.error[0];if(m.low>=0){if(now)now.low=Math.min(now.low,m.low);return init()}
stack.push(now=m);m.low=place;try{return init()}catch(e){for(var x of stack.slice(place))x.error=[e];throw e}
finally{now=parent;if(m.low<place)now.low=Math.min(now.low,m.low);else for(x of stack.splice(place))x.low=1/0}}}}`,
  ),
  blob: helper('blob', '(p,t){return URL.createObjectURL(new Blob([p],{type:t}))}'),
  bytes: helper(
    'bytes',
    '(u){return Uint8Array.from(atob(u.slice(u.indexOf(",")+1)),c=>c.charCodeAt(0))}',
  ),
}

/**
 * Starts a worker that has a top-level await. Messages wait until it has a listener or is through,
 * where a browser would drop them.
 */
export const START_ASYNC_WORKER = `(run=>{let held=[],add=self.addEventListener,timer=setInterval(()=>self.onmessage&&release(),1),
release=()=>{clearInterval(timer);Promise.resolve().then(()=>{let all=held||[];held=null;for(let{data,ports}of all)dispatchEvent(new MessageEvent("message",{data,ports:[...ports]}))})};
add("message",e=>{if(held)e.stopImmediatePropagation(),held.push(e)});
self.addEventListener=(...a)=>{add(...a);if(a[0]=="message")release()};
run().then(release,e=>{release();reportError(e)})})`
