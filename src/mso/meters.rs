//! Meters: the linear sums that a table tracks beside its rows, with the conditions on them.
//!
//! A meter's reading is the sum so far above its least possible value, so it only grows. The
//! readings of all meters lie side by side in one *key*, and one addition adds them all.

use num_integer::Integer;

use super::form::{Form, too_costly};
use super::formula::Condition;
use super::labelling::Element;
use super::letter::Label;
use crate::budget::Stop;
use crate::logic::Problem;

/// The readings of all meters.
pub(super) type Key = u128;

#[derive(Debug)]
struct Meter {
    /// Without a constant or a common factor, and with a positive first factor.
    form: Form,
    /// The form's value at the reading 0, and the highest reading.
    least: i128,
    span: i128,
    /// Where the reading lies in a key.
    shift: u32,
    bits: u32,
    /// The readings that the conditions compare with, ascending.
    thresholds: Vec<i128>,
    /// No final reading outside these passes.
    window: [i128; 2],
    /// Whether a lower reading may help, and whether a higher one may.
    helps: [bool; 2],
}

impl Meter {
    fn read(&self, key: Key) -> i128 {
        (key >> self.shift & ((1 << self.bits) - 1)) as i128
    }
}

/// A form as `factor` times a meter's reading plus `offset`.
#[derive(Clone, Copy, Debug)]
struct Scale {
    meter: usize,
    factor: i128,
    offset: i128,
}

/// The meters of one run.
#[derive(Debug, Default)]
pub(super) struct Meters {
    meters: Vec<Meter>,
    /// On the final readings.
    conditions: Vec<Condition>,
    /// The term that the runs are counted by.
    by: Option<Scale>,
}

impl Meters {
    /// The meters for conditions on the forms, and for a form to count by.
    pub fn new(
        problem: &Problem,
        forms: &[Form],
        conditions: Vec<Condition>,
        by: Option<&Form>,
    ) -> Result<Meters, Stop> {
        let mut this = Meters::default();
        let scales =
            forms.iter().map(|form| this.scale(problem, form)).collect::<Result<Vec<_>, _>>()?;
        this.by = by.map(|form| this.scale(problem, form)).transpose()?;
        this.conditions =
            conditions.into_iter().map(|it| this.on_readings(it, &scales, [true, false])).collect();
        for index in 0..this.meters.len() {
            let Meter { thresholds, span, .. } = &mut this.meters[index];
            thresholds.extend([-1, *span]);
            thresholds.sort_unstable();
            thresholds.dedup();
            let ranges: Vec<[i128; 2]> =
                thresholds.windows(2).map(|it| [it[0] + 1, it[1]]).collect();
            let mut open = ranges
                .iter()
                .filter(|range| this.may_pass(&|meter| (meter == index).then_some(range[0])));
            let first = open.next().unwrap_or(&[1, 0]);
            this.meters[index].window = [first[0], open.next_back().unwrap_or(first)[1]];
        }
        Ok(this)
    }

    /// The meter that measures a form, which is made if it is new.
    fn scale(&mut self, problem: &Problem, form: &Form) -> Result<Scale, Stop> {
        let common = form.prices.iter().fold(0, |all, price| price.factor.gcd(&all));
        let factor = form.prices.first().map_or(1, |first| first.factor.signum() * common);
        let mut unit = Form { constant: 0, prices: form.prices.clone() };
        unit.prices.iter_mut().for_each(|price| price.factor /= factor);
        let known = self.meters.iter().position(|meter| meter.form.prices == unit.prices);
        if known.is_none() {
            let (least, span) = unit.extent(problem)?;
            let shift = self.meters.last().map_or(0, |last| last.shift + last.bits);
            let bits = i128::BITS - span.leading_zeros();
            let fits = shift + bits < Key::BITS - 1 && span.checked_mul(4 * factor).is_some();
            fits.then_some(()).ok_or_else(too_costly)?;
            let (thresholds, window, helps) = Default::default();
            self.meters.push(Meter {
                form: unit,
                least,
                span,
                shift,
                bits,
                thresholds,
                window,
                helps,
            });
        }
        let meter = known.unwrap_or(self.meters.len() - 1);
        let offset = form.constant.checked_add(factor * self.meters[meter].least);
        let offset =
            offset.filter(|offset| offset.checked_mul(4).is_some()).ok_or_else(too_costly)?;
        Ok(Scale { meter, factor, offset })
    }

    /// A condition on forms as one on readings. `wanted` tells whether its truth may help, and
    /// whether its falsity may.
    fn on_readings(
        &mut self,
        condition: Condition,
        scales: &[Scale],
        wanted: [bool; 2],
    ) -> Condition {
        match condition {
            Condition::AtMost(form, bound) => {
                let Scale { meter: index, factor, offset } = scales[form];
                let (meter, room) = (&mut self.meters[index], bound - offset);
                let threshold = if factor > 0 {
                    room.div_euclid(factor)
                } else {
                    (-room - 1).div_euclid(-factor)
                };
                let threshold = threshold.clamp(-1, meter.span);
                meter.thresholds.push(threshold);
                meter.helps[0] |= wanted[usize::from(factor < 0)];
                meter.helps[1] |= wanted[usize::from(factor > 0)];
                Condition::AtMost(index, threshold).signed(factor > 0)
            }
            Condition::Not(inner) => {
                self.on_readings(*inner, scales, [wanted[1], wanted[0]]).signed(false)
            }
            Condition::All(parts) => Condition::All(
                parts.into_iter().map(|part| self.on_readings(part, scales, wanted)).collect(),
            ),
            Condition::Iff(sides) => Condition::Iff(Box::new(
                sides.map(|side| self.on_readings(side, scales, [true; 2])),
            )),
        }
    }

    fn may_pass(&self, reading: &impl Fn(usize) -> Option<i128>) -> bool {
        self.conditions.iter().all(|condition| truth(condition, reading) != Some(false))
    }

    pub fn is_empty(&self) -> bool {
        self.meters.is_empty()
    }

    /// A number above every key.
    pub fn keys(&self) -> Key {
        self.meters.last().map_or(1, |last| (last.span as Key + 1) << last.shift)
    }

    /// What an element adds with this label; without one, the most that it could add.
    pub fn amount(&self, problem: &Problem, element: Element, label: Option<Label>) -> Key {
        let mut key = 0;
        for meter in &self.meters {
            for (bit, price) in meter.form.at(problem, element) {
                let is_high = label.is_none_or(|label| (label & bit != 0) == (price > 0));
                key += if is_high { price.unsigned_abs() << meter.shift } else { 0 };
            }
        }
        key
    }

    /// One key for all that have the same prospects, or none if there are none. `seen` is the most
    /// that the elements so far could have added.
    #[inline]
    pub fn settle(&self, key: Key, seen: Key) -> Option<Key> {
        let mut settled = 0;
        for (index, meter) in self.meters.iter().enumerate() {
            let (mut reading, rest) = (meter.read(key), meter.span - meter.read(seen));
            if reading > meter.window[1] || reading + rest < meter.window[0] {
                return None;
            }
            if self.by.is_none_or(|by| by.meter != index) {
                let [low, high] = [1, meter.thresholds.len() - 2].map(|at| meter.thresholds[at]);
                reading = reading.max(low - rest).min(high + 1);
            }
            settled |= (reading as Key) << meter.shift;
        }
        Some(settled)
    }

    /// The key of a finished run with only the reading that is counted by, if the run passes.
    pub fn accept(&self, key: Key) -> Option<Key> {
        let kept = self
            .by
            .map(|by| &self.meters[by.meter])
            .map_or(0, |meter| (meter.read(key) as Key) << meter.shift);
        self.may_pass(&|meter| Some(self.meters[meter].read(key))).then_some(kept)
    }

    /// The value of the term that is counted by.
    pub fn value(&self, key: Key) -> i128 {
        self.by.map_or(0, |by| by.factor * self.meters[by.meter].read(key) + by.offset)
    }

    /// Splits a key in two, so that among keys with the same first part a lower second one is never
    /// worse. There is no such split unless some meter only ever helps in one direction.
    pub fn order(&self) -> Option<impl Fn(Key) -> (Key, i128)> {
        let one_way = self.meters.iter().filter(|meter| meter.helps != [true; 2]);
        let meter = one_way.max_by_key(|meter| meter.span)?;
        Some(move |key: Key| {
            let reading = meter.read(key);
            (
                key - ((reading as Key) << meter.shift),
                if meter.helps[1] { -reading } else { reading },
            )
        })
    }
}

/// The truth of a condition, if the readings that are known decide it.
fn truth(condition: &Condition, reading: &impl Fn(usize) -> Option<i128>) -> Option<bool> {
    match condition {
        Condition::AtMost(meter, bound) => Some(reading(*meter)? <= *bound),
        Condition::Not(inner) => Some(!truth(inner, reading)?),
        Condition::Iff(sides) => Some(truth(&sides[0], reading)? == truth(&sides[1], reading)?),
        Condition::All(parts) => {
            let mut all = Some(true);
            for part in parts {
                match truth(part, reading) {
                    Some(false) => return Some(false),
                    known => all = all.and(known),
                }
            }
            all
        }
    }
}
