import page from './home.txt?raw'

export default () => page
