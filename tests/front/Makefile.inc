# The language, the compiler and the command.
check_PROGRAMS += tests/front/commands_test
check_PROGRAMS += tests/front/data_test
check_PROGRAMS += tests/front/derivatives_test
check_PROGRAMS += tests/front/language_test
check_PROGRAMS += tests/front/messages_test
check_PROGRAMS += tests/front/manual_test
check_PROGRAMS += tests/front/mutation_test
check_PROGRAMS += tests/front/numerals_test
