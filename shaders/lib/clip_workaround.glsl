// The shader's half of src/render/clip_workaround.rs. An engine need not copy it.

// Collapses the extra instance that ends a draw to one point that needs no clipping.
vec4 unless_extra(bool is_extra_instance, vec4 position) {
    return HAS(CLIP_WORKAROUND) && is_extra_instance ? vec4(0.0, 0.0, 0.5, 1.0) : position;
}
