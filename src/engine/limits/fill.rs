//! Sharing a total pro rata within caps and floors.

use super::TOLERANCE;

/// A compensated sum, so that exactly tight limits stay tight however many names there are.
pub fn sum(values: impl IntoIterator<Item = f64>) -> f64 {
    let (mut total, mut lost) = (0.0_f64, 0.0);
    for value in values {
        let next = total + value;
        let absorbed = next - total;
        lost += (total - (next - absorbed)) + (value - absorbed);
        total = next;
    }
    total + lost
}

/// One claim on a total. `low <= high`.
#[derive(Clone, Copy)]
pub struct Claim {
    pub size: f64,
    pub low: f64,
    pub high: f64,
}

impl Claim {
    pub fn at(&self, scale: f64) -> f64 {
        // Spelled out, since an infinite scale times a size of 0 is not a number.
        if self.size == 0.0 { self.low } else { (scale * self.size).max(self.low).min(self.high) }
    }
}

/// The `k` at which Σ clamp(k × size, low, high) is `total`: 0 or infinite where that takes every floor or every cap.
///
/// Whichever of the excess over caps and the shortfall under floors is larger tells which way `k` must still move,
/// so the claims on that side are settled for good (Bitran and Hax).
pub fn scale_for(claims: &[Claim], total: f64) -> f64 {
    let noise = TOLERANCE / 1000.0;
    if sum(claims.iter().map(|claim| claim.at(f64::INFINITY))) <= total + noise {
        return f64::INFINITY;
    }
    if sum(claims.iter().map(|claim| claim.low)) >= total - noise {
        return 0.0;
    }
    let (mut open, fixed): (Vec<Claim>, Vec<Claim>) =
        claims.iter().partition(|claim| claim.size > 0.0 && claim.low < claim.high);
    let mut left = total - sum(fixed.iter().map(|claim| claim.low));
    // Rounding can leave nothing to share, and the scale must then still agree with what was settled.
    let (mut least, mut most) = (0.0, f64::INFINITY);
    loop {
        let scale = (left / sum(open.iter().map(|claim| claim.size))).max(least).min(most);
        let excess = sum(open.iter().map(|claim| scale * claim.size - claim.at(scale)));
        let settled = |claim: &Claim| match excess > 0.0 {
            true => scale * claim.size > claim.high,
            false => scale * claim.size < claim.low,
        };
        let before = open.len();
        left -= sum(open.iter().filter(|claim| settled(claim)).map(|claim| claim.at(scale)));
        open.retain(|claim| !settled(claim));
        if excess == 0.0 || open.len() == before || open.is_empty() {
            return scale;
        }
        *(if excess > 0.0 { &mut least } else { &mut most }) = scale;
    }
}

pub fn fill(claims: &[Claim], total: f64) -> Vec<f64> {
    let scale = scale_for(claims, total);
    claims.iter().map(|claim| claim.at(scale)).collect()
}
