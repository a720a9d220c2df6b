# Set CMAKE_PREFIX_PATH if normap is installed in an unusual place.
cmake_minimum_required(VERSION 3.20)
project(contact C CXX)
find_package(normap 0.1 REQUIRED)

# A C++ program with a model in it.
add_executable(contact contact.cpp)
normap_add_model(contact rope rope.mod SET N=9)

# The same model as a solver of its own, with the library linked in.
add_executable(rope_solver)
normap_add_model(rope_solver rope rope.mod MAIN STATIC)
