package compute

// methods are the published algorithms.
var methods []method
