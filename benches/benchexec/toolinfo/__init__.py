"""A package, because BenchExec looks for a module without a dot in its name among its own."""
