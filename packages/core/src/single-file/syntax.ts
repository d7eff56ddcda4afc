/** Text that every module has which points at another file in a way that bundlers do not follow. */
export const REFERENCE_SYNTAX =
  /meta\.(?:url|dirname)|__dirname|(?:fetch|Worker|addModule|importScripts|serviceWorker\.register)\s*\(\s*['"`/]/

/** The files that an import turns into a URL, where no plugin or loader says otherwise. */
export const ASSET_EXTENSIONS = [
  ...'apng avif bmp cur gif ico jfif jpeg jpg jxl png svg webp'.split(' '),
  ...'aac flac m4a mov mp3 mp4 oga ogg ogv opus vtt wav webm'.split(' '),
  ...'eot otf ttf woff woff2 pdf'.split(' '),
]

/** Compiled addons, and the packages whose job is to find one on disk. */
export const NATIVE_ADDON = /\.node$|^(?:bindings|node-gyp-build|(?:@mapbox\/)?node-pre-gyp)$/

export const STYLESHEET = /\.(?:css|s[ac]ss|less|styl)$/
