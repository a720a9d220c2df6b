# The C API, generated code and the installed package.
