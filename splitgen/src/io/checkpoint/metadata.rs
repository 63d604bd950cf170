//! What a checkpoint says about its run, in JSON.

use std::string::String;
use std::vec::Vec;

use serde_json::{Value, json};

use crate::number::DoubleDouble;
use crate::observe::indicator::Memory;
use crate::system::thermostat::Noise;

pub struct Metadata {
    pub identity: Identity,
    pub clock: Clock,
    pub indicator: Option<Memory>,
    pub noise: Option<Noise>,
}

/// What a run must share with a checkpoint to go on from it.
pub struct Identity {
    pub method: String,
    /// `A` or `B` and the coefficient, for each flow of one step; or `G` and the stages of Gauss collocation.
    pub flows: Vec<(char, f64)>,
    pub scalar: String,
    /// The fingerprint of a derived system, or zero.
    pub formula: u64,
    /// The CRC-32 of the system's parameters, as little-endian words.
    pub parameters: u32,
    /// Of `q` and `p`.
    pub lengths: [usize; 2],
    pub compensated: bool,
    /// As the user writes it, such as `Gali(3)`.
    pub indicator: Option<String>,
}

/// Where the run stands. A double-double holds any scalar exactly.
#[derive(Clone, Copy)]
pub struct Clock {
    pub origin: DoubleDouble,
    pub h: DoubleDouble,
    pub steps: u64,
    pub overhang: DoubleDouble,
    pub time: DoubleDouble,
    /// The size of the event function, if the run stands at a crossing.
    pub surface: Option<DoubleDouble>,
}

impl Metadata {
    /// Each number of the clock is a list of so many `words`.
    pub(super) fn to_json(&self, words: usize) -> Value {
        let Self {
            identity,
            clock,
            indicator,
            noise,
        } = self;
        let number = |number: DoubleDouble| Value::from(&number.parts()[..words]);
        let mut json = json!({
            "method": identity.method,
            "flows": identity.flows,
            "scalar": identity.scalar,
            "formula": identity.formula,
            "parameters": identity.parameters,
            "lengths": identity.lengths,
            "compensated": identity.compensated,
            "origin": number(clock.origin),
            "h": number(clock.h),
            "steps": clock.steps,
            "overhang": number(clock.overhang),
            "time": number(clock.time),
            "surface": clock.surface.map(number),
        });
        if let Some(memory) = indicator {
            json["indicator"] = json!({
                "kind": identity.indicator,
                "transient": memory.transient,
                "settling": memory.is_settling,
                "due": memory.due,
                "period": memory.period,
                "growth": memory.growth,
            });
        }
        if let Some(noise) = noise {
            json["noise"] = json!({ "seed": noise.seed, "spent": noise.spent });
        }
        json
    }

    pub(super) fn from_json(json: &Value) -> Option<Self> {
        let flow = |flow: &Value| Some((flow[0].as_str()?.parse().ok()?, flow[1].as_f64()?));
        let length = |index: usize| json["lengths"][index].as_u64()?.try_into().ok();
        let number = |key: &str| {
            let low = json[key].get(1).map_or(Some(0.0), Value::as_f64)?;
            Some(DoubleDouble::from_parts(json[key][0].as_f64()?, low))
        };
        let flows = json["flows"].as_array()?.iter().map(flow);
        let memory = |json: &Value| {
            let growth = json["growth"].as_array()?.iter();
            Some(Memory {
                transient: json["transient"].as_u64()?,
                is_settling: json["settling"].as_bool()?,
                due: json["due"].as_u64()?,
                period: json["period"].as_u64()?,
                growth: growth
                    .map(|pair| Some([pair[0].as_u64()?, pair[1].as_u64()?]))
                    .collect::<Option<_>>()?,
            })
        };
        Some(Self {
            noise: match json.get("noise") {
                Some(json) => Some(Noise {
                    seed: json["seed"].as_u64(),
                    spent: json["spent"].as_u64()?,
                }),
                None => None,
            },
            indicator: match json.get("indicator") {
                Some(json) => Some(memory(json)?),
                None => None,
            },
            identity: Identity {
                method: json["method"].as_str()?.into(),
                flows: flows.collect::<Option<_>>()?,
                scalar: json["scalar"].as_str()?.into(),
                formula: json["formula"].as_u64()?,
                parameters: json["parameters"].as_u64()?.try_into().ok()?,
                lengths: [length(0)?, length(1)?],
                compensated: json["compensated"].as_bool()?,
                indicator: json["indicator"]["kind"].as_str().map(String::from),
            },
            clock: Clock {
                origin: number("origin")?,
                h: number("h")?,
                steps: json["steps"].as_u64()?,
                overhang: number("overhang")?,
                time: number("time")?,
                surface: number("surface"),
            },
        })
    }
}
