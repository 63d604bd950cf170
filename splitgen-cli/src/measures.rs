//! Figures of merit that do not depend on a problem.

use splitgen_methods::conditions::Conditions;
use splitgen_methods::{Class, Method, limits};

/// How a method does on one class of problems.
pub struct Accuracy {
    pub class: Class,
    /// The order reached, up to [`limits::ORDER`].
    pub order: u32,
    /// The largest scaled residual among the conditions that hold.
    pub residual: f64,
    /// The 2-norm of the error terms of the next order.
    pub error_constant: f64,
    /// The error at f force evaluations per unit time is about (this / f)^order.
    pub effective_error: Option<f64>,
}

pub fn accuracy(method: &Method, class: Class) -> Accuracy {
    let residuals = method.residuals(class, limits::ORDER);
    let order = residuals.order_reached(method.tolerance());

    let conditions = Conditions::new(class, order + 1, method.is_symmetric());
    let shape = method.shape();
    let terms = conditions.residuals(shape.first(), &shape.expand(&method.parameters()));
    let leading = terms
        .iter()
        .zip(conditions.list())
        .filter(|(_, term)| term.order == order + 1);
    let error_constant = leading
        .map(|(term, _)| term.to_f64().powi(2))
        .sum::<f64>()
        .sqrt();
    let stages = method.stages() as f64;
    Accuracy {
        class,
        order,
        residual: residuals.largest(order),
        error_constant,
        effective_error: (order > 0).then(|| stages * error_constant.powf(1.0 / f64::from(order))),
    }
}
