export default (query) => String(query.getAll('n').reduce((sum, each) => sum + Number(each), 0))
