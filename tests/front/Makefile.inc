# The language, the compiler and the command.
