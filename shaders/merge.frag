#version 450

#include "lib/merge.glsl"

void main() {
    color = merged();
}
