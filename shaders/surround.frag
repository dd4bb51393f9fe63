#version 450

#include "lib/surround.glsl"

layout(early_fragment_tests) in;

void main() {
    draw_surround(normalize(ray));
}
