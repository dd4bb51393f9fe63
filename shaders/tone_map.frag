#version 450

#include "lib/tone_map.glsl"

void main() {
    color = tone_mapped();
}
