import { svelte } from '@sveltejs/vite-plugin-svelte'
import vue from '@vitejs/plugin-vue'

/** For each framework: its plugin, a component that shows a value, and code that uses `App`. */
export const FRAMEWORKS = {
  vue: {
    plugin: vue,
    component: (value, imports = '') =>
      `<template><p>{{ text }}</p></template>\n<script setup lang="ts">${imports}\nconst text: string = ${value}\n</script>`,
    render: `import { createSSRApp } from 'vue'; import { renderToString } from 'vue/server-renderer'
      export default renderToString(createSSRApp(App))`,
    mount: `import { createApp } from 'vue'; createApp(App).mount(document.body.appendChild(document.createElement('div')))`,
  },
  svelte: {
    plugin: () => svelte({ configFile: false }),
    component: (value, imports = '') =>
      `<p>{text}</p>\n<script lang="ts">${imports}\nconst text: string = ${value}\n</script>`,
    render: `import { render } from 'svelte/server'; export default render(App).body`,
    mount: `import { mount } from 'svelte'; mount(App, { target: document.body })`,
  },
}
