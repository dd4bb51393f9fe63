#version 450

#include "lib/canvas_vertex.glsl"

// Two images of a point, p apart on the canvas, are seen where the eyes' rays through them meet.
// That has nearness 1 - p * this, which head-on is 1 - p / interaxial.
float nearness_per_parallax() {
    vec3 baseline = views[VIEW].to_other_eye * (views[VIEW].eye == 0 ? 1.0 : -1.0);
    // Once a head turns or rolls, those rays miss each other, and their nearest approach would move
    // the video's depth through the objects in it. So a head counts as square to the canvas,
    // and so do a quilt's views, which must agree on that depth.
    if (canvas.is_faced_squarely && !HAS(REFLECTED)) {
        return length(canvas.picture_width) / max(length(baseline), 1e-6);
    }
    vec3 ray = on_canvas() - (views[VIEW].position + views[VIEW].to_other_eye);
    vec3 across = cross(baseline, ray);
    return dot(cross(canvas.picture_width, ray), across) / max(dot(across, across), 1e-12);
}

void main() {
    float parallax = depth_at(on_picture(), depth_layer()).x;
    float rate = nearness_per_parallax();
    // A mirror clips at its glass, which a displaced vertex may cross. There the pixels do it all.
    emit_vertex(HAS(REFLECTED) ? 1.0 : nearness(parallax, rate), rate);
}
