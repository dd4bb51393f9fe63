// The shaders' half of src/render/software/clip_workaround.rs. An engine need not copy it.
//
// No shader includes this. The build appends it to a second copy of each vertex shader, whose own
// main it has renamed, and only a driver with the fault is given that copy.

#undef main

// Collapses the extra instance that ends a draw to one point that needs no clipping.
void main() {
    shader_main();
#ifdef MESH_INPUT
    bool is_extra_instance = instance_color.a < 0.0;
#else
    bool is_extra_instance = gl_InstanceIndex == 1;
#endif
    if (is_extra_instance) {
        gl_Position = vec4(0.0, 0.0, 0.5, 1.0);
    }
}
