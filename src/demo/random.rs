//! Chance that never changes. A crate's generator may change its stream in any release, and stored demos would not replay.

/// SplitMix64.
#[derive(Clone)]
pub struct Dice(u64);

impl Dice {
    /// Each `purpose` has a stream of its own, so that a change to one part of the market leaves the rest alone.
    pub fn new(seed: u64, purpose: &str) -> Self {
        purpose.bytes().fold(Self(seed), |mut dice, byte| Self(dice.bits() ^ u64::from(byte)))
    }

    pub fn bits(&mut self) -> u64 {
        self.0 = self.0.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let mixed = (self.0 ^ (self.0 >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let mixed = (mixed ^ (mixed >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
        mixed ^ (mixed >> 31)
    }

    pub fn between(&mut self, low: f64, high: f64) -> f64 {
        low + (high - low) * ((self.bits() >> 11) as f64 / (1u64 << 53) as f64)
    }

    pub fn chance(&mut self, probability: f64) -> bool {
        self.between(0.0, 1.0) < probability
    }

    pub fn below(&mut self, bound: usize) -> usize {
        (self.bits() % bound as u64) as usize
    }

    pub fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.below(choices.len())]
    }

    /// Near enough a standard normal, and never beyond 3.5: the sum of four uniform draws.
    pub fn normal(&mut self) -> f64 {
        let bits = self.bits();
        let sum = (bits & 0xffff) + (bits >> 16 & 0xffff) + (bits >> 32 & 0xffff) + (bits >> 48);
        (sum as f64 - 131_070.0) / 37_837.0
    }

    /// A factor whose logarithm has the standard deviation `spread`.
    pub fn factor(&mut self, spread: f64) -> f64 {
        libm::exp(spread * self.normal())
    }
}

/// Daily returns that trend for months, which gives momentum something to find, and revert over years,
/// which keeps a long history in bounds.
pub struct Wander {
    noise: f64,
    trend_spread: f64,
    trend: f64,
    strayed: f64,
    day: u32,
}

impl Wander {
    /// `noise` is a daily standard deviation, and `trend` that of the yearly drift.
    pub fn new(noise: f64, trend: f64) -> Self {
        Self { noise, trend_spread: trend / 252.0, trend: 0.0, strayed: 0.0, day: 0 }
    }

    pub fn step(&mut self, dice: &mut Dice) -> f64 {
        if self.day.is_multiple_of(21) {
            self.trend = 0.9 * self.trend + 0.44 * self.trend_spread * dice.normal();
        }
        self.day += 1;
        let change = self.trend + self.noise * dice.normal() - 0.0015 * self.strayed;
        self.strayed += change;
        change
    }

    pub fn path(mut self, dice: &mut Dice, days: usize) -> Vec<f64> {
        (0..days).map(|_| self.step(dice)).collect()
    }
}

/// To a multiple of 1 / `scale`, so that files show short numbers.
pub fn rounded(value: f64, scale: f64) -> f64 {
    (value * scale).round() / scale + 0.0
}
