let starts = 0

exports.start = () => api.say(`start number ${++starts} of this copy`)
