// The widget keeps its count in a module, so one copy of it could serve only one button.
import * as apples from './widget.js' with { instance: 'apples' }
import * as pears from './widget.js' with { instance: 'pears' }

apples.mount(document.getElementById('apples'))
pears.mount(document.getElementById('pears'))
