//! Small estimators that outliers do not move, and easing.

use glam::Vec3;

/// The value that `share` of the total weight lies below, among pairs of value and weight.
pub fn quantile(weighted: &mut [(f32, f32)], share: f32) -> Option<f32> {
    weighted.sort_by(|a, b| a.0.total_cmp(&b.0));
    let mut left = share * weighted.iter().map(|(_, weight)| weight).sum::<f32>();
    let reached = weighted.iter().find(|(_, weight)| {
        left -= weight;
        left <= 0.0
    });
    reached.or(weighted.last()).map(|(value, _)| *value)
}

pub fn median(values: impl IntoIterator<Item = f32>) -> Option<f32> {
    let mut values: Vec<f32> = values.into_iter().collect();
    let middle = values.len() / 2;
    (!values.is_empty()).then(|| *values.select_nth_unstable_by(middle, f32::total_cmp).1)
}

/// How much of the way to its target a value eased with `time_constant` goes in `seconds`.
pub fn easing(seconds: f32, time_constant: f32) -> f32 {
    1.0 - (-seconds.max(0.0) / time_constant).exp()
}

/// The gain and bias that take the right eye's colours to the left's, from pairs of the two.
pub fn color_correction(pairs: &[[Vec3; 2]]) -> (Vec3, Vec3) {
    let [red, green, blue] = [0, 1, 2].map(|channel| {
        let unclipped = |pair: &[f32; 2]| pair.iter().all(|value| (0.02..0.98).contains(value));
        let values = pairs.iter().map(|pair| pair.map(|color| color[channel]));
        let mut values: Vec<[f32; 2]> = values.filter(unclipped).collect();
        let (gain, bias) = match_moments(&values);
        let error = |[left, right]: &[f32; 2]| (right * gain + bias - left).abs();
        let usual = median(values.iter().map(error)).unwrap_or(0.0);
        values.retain(|pair| error(pair) <= 3.0 * usual);
        match_moments(&values)
    });
    (Vec3::new(red.0, green.0, blue.0), Vec3::new(red.1, green.1, blue.1))
}

/// Equates means and variances. Least squares would shrink the gain, as both eyes are noisy.
fn match_moments(pairs: &[[f32; 2]]) -> (f32, f32) {
    /// Keeps the gain near 1 in a picture of one colour.
    const LEAST_VARIANCE: f32 = 1e-5;
    let count = pairs.len().max(1) as f32;
    let [left, right] = [0, 1].map(|eye| {
        let mean = pairs.iter().map(|pair| pair[eye]).sum::<f32>() / count;
        let variance = pairs.iter().map(|pair| (pair[eye] - mean).powi(2)).sum::<f32>() / count;
        (mean, (variance + LEAST_VARIANCE).sqrt())
    });
    let gain = left.1 / right.1;
    (gain, left.0 - gain * right.0)
}
