//! Basin hopping: one start, and the chain of local minima that follows from it.

use splitgen_methods::conditions::Linearisation;

use super::descend::{Effort, Scored, descend};
use super::problem::Problem;
use super::{Point, project};
use splitgen_methods::Random;

const BRIEF: Effort = Effort {
    iterations: 12,
    least_gain: 2e-2,
};
const USUAL: Effort = Effort {
    iterations: 25,
    least_gain: 1e-2,
};
const THOROUGH: Effort = Effort {
    iterations: 300,
    least_gain: 1e-4,
};

/// In mean coefficients. Solutions have large coefficients of both signs, and timid starts miss them.
const START_NOISE: f64 = 6.0;
/// Newton iterations allowed for reaching the conditions.
const ITERATIONS_FROM_START: u32 = 200;
const ITERATIONS_FROM_HOP: u32 = 70;

/// Everything that a chain does follows from its seed.
pub struct Chain<'a> {
    problem: &'a Problem,
    from: Option<&'a Point>,
    random: Random,
    work: Linearisation,
    /// Tries for a first minimum so far.
    attempts: u32,
    current: Option<Scored>,
}

impl<'a> Chain<'a> {
    pub fn new(problem: &'a Problem, from: Option<&'a Point>, seed: u64) -> Self {
        Self {
            problem,
            from,
            random: Random::new(seed),
            work: Linearisation::default(),
            attempts: 0,
            current: None,
        }
    }

    /// Tries for another minimum, or for a first one, and returns it if the chain moves there.
    pub fn hop(&mut self) -> Option<&Scored> {
        let next = match self.current.clone() {
            None => self.start()?,
            Some(current) => {
                // Usually a little worse is good enough, and now and then much worse.
                let luck = self.random.between(0.0, 1.0);
                let bar = current.score * (1.0 + 0.15 * luck / (1.02 - luck));
                let point = self.disturb(current.point)?;
                self.settle(point, bar)?
            }
        };
        Some(self.current.insert(next))
    }

    fn start(&mut self) -> Option<Scored> {
        let goal = self.problem.goal;
        let retries = self.attempts;
        self.attempts = retries.saturating_add(1);
        let point = match self.from {
            None => Point::random(goal.first, goal.stages, START_NOISE, &mut self.random),
            Some(given) if retries == 0 => return self.settle(given.clone(), f64::INFINITY),
            // The given method did not lead to a solution by itself, so stray ever farther from it.
            Some(given) => {
                let mut point = given.clone();
                while point.approach(goal.first, goal.stages, &mut self.random) {}
                point.shake(START_NOISE.min(0.25 * f64::from(retries)), &mut self.random);
                point
            }
        };
        let point = project::from_afar(self.problem, point, ITERATIONS_FROM_START, &mut self.work)?;
        self.settle(point, f64::INFINITY)
    }

    /// A nearby point. It may have other stages than the goal: `settle` then takes different ones
    /// away than were added.
    fn disturb(&mut self, mut point: Point) -> Option<Point> {
        let random = &mut self.random;
        match random.below(10) {
            0 => point.shake(random.between(0.1, 1.0), random),
            1 => point.redraw_stretch(random),
            2 => point.reverse_stretch(random),
            3 | 4 if point.stages() > 2 => {
                point.join(random);
                point.split(random);
            }
            5 => {
                let pad = [Point::split_centre, Point::pad_ends][random.below(2)];
                pad(&mut point);
                pad(&mut point);
                point.shake(0.1, random);
                point = self.relax(point)?;
            }
            6 => {
                let trim = [Point::join_centre, Point::trim_ends][random.below(2)];
                point.split(random);
                point = self.relax(point)?;
                trim(&mut point);
                trim(&mut point);
            }
            choice => {
                point.split(random);
                if choice == 9 {
                    point.split(random);
                }
                point = self.relax(point)?;
            }
        }
        Some(point)
    }

    /// A short descent at a stage count that the chain only passes through.
    fn relax(&mut self, point: Point) -> Option<Point> {
        if point.half.len() < self.problem.constraint_count() {
            return Some(point);
        }
        let point = project::from_afar(self.problem, point, ITERATIONS_FROM_HOP, &mut self.work)?;
        Some(descend(self.problem, point, BRIEF, &mut self.work).point)
    }

    /// Brings a point to the goal's stages and down to a minimum, if there is one below `bar`.
    fn settle(&mut self, mut point: Point, bar: f64) -> Option<Scored> {
        let goal = self.problem.goal;
        while point.approach(goal.first, goal.stages, &mut self.random) {
            if (point.first, point.stages()) != (goal.first, goal.stages) {
                point = self.relax(point)?;
            }
        }
        let point = project::from_afar(self.problem, point, ITERATIONS_FROM_HOP, &mut self.work)?;
        let mut minimum = descend(self.problem, point, USUAL, &mut self.work);
        if minimum.score < 2.0 * bar {
            minimum = descend(self.problem, minimum.point, THOROUGH, &mut self.work);
        }
        (minimum.score < bar).then_some(minimum)
    }
}
