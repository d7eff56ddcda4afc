/** Text that every module has which points at another file by a URL that bundlers do not follow. */
export const URL_SYNTAX =
  /meta\??\.(?:url|resolve)|import\.meta\s+as\s|(?:fetch|new\s+[\w$.]*Worker|addModule|importScripts|serviceWorker\.register)\s*\(\s*['"`/]/

/** What Node's `module` has and a bundler's lacks, or `module` on its way to a package that reads it. */
export const MODULE_SYNTAX =
  /\bmodule\.(?:filename|paths?)\b|(?:require\([^()]*\)|exports\s*=\s*[\w$.]+)\(module[,)]/

/** The same as `URL_SYNTAX`, or by a path. */
export const REFERENCE_SYNTAX = new RegExp(
  String.raw`${URL_SYNTAX.source}|(?:meta\??\.|(?:eval\(['"])?__)(?:dirname|filename)|import\.meta\s*(?:[^\s.?]|$)|${MODULE_SYNTAX.source}`,
)

/** The same for Node alone: a computed `require` or `import()`, `require` as a value, or a native addon. */
export const REQUIRE_SYNTAX = new RegExp(
  [
    String.raw`\brequire\s*(?:\.(?:resolve|cache|extensions)\b|\(\s*(?:[^'"\s)]|'[^'\n]*'\s*[+.]|"[^"\n]*"\s*[+.]))|[=?:]\s*require\s*[;,:)\n/]`,
    String.raw`(?:[:>|{\[]|\breturn)\s*require\s*[;,})\]\n]|,\s*require\s*[,}\]]|\brequire\.(?:call|apply|bind)\(`,
    String.raw`\bimport\s*\(\s*(?:[\w$(/!]|\x60[^\x60]*\$\{|'[^'\n]*'\s*[+.]|"[^"\n]*"\s*[+.])`,
    String.raw`\(\s*require\s*[,)]|Function\(\s*['"][\w$]+['"],\s*['"\x60]return import\(`,
    String.raw`\beval\(['"\x60](?:require|import)\b|\bmodule\.require\b|\.node['"\x60]|/(?:Release|Debug)/[\w.-]+['"]|require\(['"]bindings['"]\)`,
  ].join('|'),
)

/** Where a match of that is a method or a parameter: `shim.require(name)`, `require(keys) {`, `function(require)`. */
export const REQUIRE_METHOD =
  /(?<=[^.]\.)require\s*\(|(?<!extends\s+)require\([\w$, ]*\) ?\{|(?<=\bfunction[\s\w$]*)\(/y

/** A module that asks whether Node started it, other than by its path. */
export const MAIN_SYNTAX =
  /(?:require|meta)\.main\b|module\.(?:parent\b|id\s*[!=]=)|Main\w*\(module\)|process\.mainModule\b|\bmain\s*\}\s*=\s*require\s*[^\s(]|argv\[1\][^;\n]{0,9}(?:endsWith|includes)\(|basename\(process\.argv\[1\]/

/** A hook on Node's `require`. */
export const HOOK_SYNTAX = /odule['")]*\.(?:prototype\.require|_load)\s*=[^=]/

/** The name of a module that stands between an importer and what it loads. */
export const SHIM = /([\da-f]+)\.modweave-(require|absent|package|namespace)\.[cm]js$/

/** What esbuild is told to write for `import.meta`, in a format that has none. */
export const IMPORT_META = '__modweave_meta__'

/** The function in a Node program that gives its files. */
export const TABLE = '__modweave_table__'

/** The files that an import turns into a URL, where no plugin or loader says otherwise. */
export const ASSET_EXTENSIONS = [
  ...'apng avif bmp cur gif ico jfif jpeg jpg jxl png svg webp'.split(' '),
  ...'aac flac m4a mov mp3 mp4 oga ogg ogv opus vtt wav webm'.split(' '),
  ...'eot otf ttf woff woff2 pdf'.split(' '),
]

export const STYLESHEET = /\.(?:css|s[ac]ss|less|styl)$/
