//! Small symmetric systems of equations.

/// The lower triangle L of a symmetric positive definite matrix L Lᵀ.
pub struct Cholesky(Vec<Vec<f64>>);

impl Cholesky {
    /// Reads only the lower triangle.
    pub fn new(mut rows: Vec<Vec<f64>>) -> Option<Self> {
        for i in 0..rows.len() {
            for j in 0..=i {
                let rest = rows[i][j] - (0..j).map(|k| rows[i][k] * rows[j][k]).sum::<f64>();
                rows[i][j] = match j < i {
                    true => rest / rows[j][j],
                    false if rest > 0.0 => rest.sqrt(),
                    false => return None,
                };
            }
        }
        Some(Self(rows))
    }

    pub fn solve(&self, mut x: Vec<f64>) -> Vec<f64> {
        let (rows, size) = (&self.0, x.len());
        for i in 0..size {
            x[i] = (x[i] - (0..i).map(|k| rows[i][k] * x[k]).sum::<f64>()) / rows[i][i];
        }
        for i in (0..size).rev() {
            x[i] = (x[i] - (i + 1..size).map(|k| rows[k][i] * x[k]).sum::<f64>()) / rows[i][i];
        }
        x
    }
}
