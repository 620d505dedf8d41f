//! Exact decimal numbers, as programs and spreadsheets write them, and their scaling to integers.
//!
//! Whether `1,250` is a thousand or one and a quarter is decided for a whole column at once: each
//! value is read with a decimal point and with a decimal comma, and a reading must fit them all.

use std::fmt;

use super::Attribute;

/// The most digits of a number, which then fits 128 bits.
const MAX_DIGITS: usize = 38;
/// The largest power of ten, a little beyond that of a float.
const MAX_EXPONENT: i32 = 400;
/// Up to this many digits, a float prints as the decimal that it was made from.
const FLOAT_DIGITS: usize = 15;
/// Scaled weights sum to less than this, which leaves the engines room in 128 bits.
const MAX_TOTAL: i128 = 1 << 96;

/// What programs write for a value that is missing.
pub(crate) const MISSING: [&str; 9] =
    ["-", "?", "na", "n/a", "#n/a", "<na>", "nan", "null", "none"];

/// What is known of the decimal mark in a file.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum)]
#[non_exhaustive]
pub enum Mark {
    /// The values decide; where they leave it open, a point is a decimal mark.
    #[default]
    #[value(skip)]
    Unknown,
    /// A table with semicolons, as spreadsheets write it where the comma is the decimal mark.
    #[value(skip)]
    LikelyComma,
    /// 1,234.5
    Point,
    /// 1.234,5
    Comma,
}

/// An exact decimal number. It prints with all its digits.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Decimal {
    /// They do not end in 0, so equal numbers are equal.
    digits: i128,
    exponent: i32,
}

impl Decimal {
    /// The number `units / 10^places`.
    pub(crate) fn scaled(units: i128, places: u32) -> Decimal {
        Decimal::new(units, -(places as i32))
    }

    fn new(mut digits: i128, mut exponent: i32) -> Decimal {
        while digits != 0 && digits % 10 == 0 {
            (digits, exponent) = (digits / 10, exponent + 1);
        }
        Decimal { digits, exponent: if digits == 0 { 0 } else { exponent } }
    }

    /// The number that a text spells with this decimal mark, `.` or `,`.
    ///
    /// A float that is printed with surplus digits, as NumPy's `1.000000000000000056e-01` is, stands
    /// for the shortest decimal that gives that float.
    pub(crate) fn parse(text: &str, mark: char) -> Option<Decimal> {
        if let Ok(whole) = text.parse::<i64>() {
            return Some(Decimal::new(whole.into(), 0));
        }
        let text = unwrapped(text);
        let unsigned = text.strip_prefix(['-', '\u{2212}']);
        let sign = if unsigned.is_some() { -1 } else { 1 };
        let text = unsigned.or_else(|| text.strip_prefix('+')).unwrap_or(text);
        let (number, power) = text.split_once(['e', 'E']).unwrap_or((text, "0"));
        let power: i32 = power
            .parse()
            .ok()
            .filter(|power: &i32| (-MAX_EXPONENT..=MAX_EXPONENT).contains(power))?;
        let (whole, fraction) = number.split_once(mark).unwrap_or((number, ""));
        let all = ungrouped(whole)? + fraction;
        if all.is_empty() || !all.bytes().all(|byte| byte.is_ascii_digit()) {
            return None;
        }
        let exponent = power.checked_sub(fraction.len().try_into().ok()?)?;
        let significant = all.trim_start_matches('0');
        let short = significant.trim_end_matches('0');
        if short.len() > FLOAT_DIGITS && !fraction.is_empty() && significant.len() < 800 {
            let float: f64 = format!("{significant}e{exponent}").parse().ok()?;
            let digits_of = |text: &str| text.split('e').next().unwrap_or(text).replace('.', "");
            let shortest = format!("{float:e}");
            if digits_of(&shortest).len() < short.len()
                && digits_of(&format!("{float:.*e}", significant.len() - 1)) == significant
            {
                return Decimal::parse(&shortest, '.')
                    .map(|x| Decimal::new(sign * x.digits, x.exponent));
            }
        }
        let exponent = exponent + (significant.len() - short.len()) as i32;
        match short.len() {
            0 => Some(Decimal::new(0, 0)),
            1..=MAX_DIGITS if exponent.abs() <= MAX_EXPONENT => {
                Some(Decimal::new(sign * short.parse::<i128>().ok()?, exponent))
            }
            _ => None,
        }
    }

    /// The number that a text spells with a decimal point, or else with a decimal comma.
    pub(crate) fn parse_either(text: &str) -> Option<Decimal> {
        Decimal::parse(text, '.').or_else(|| Decimal::parse(text, ','))
    }

    /// The number of digits after the point.
    pub(crate) fn places(self) -> u32 {
        (-self.exponent).max(0) as u32
    }

    /// The number times `10^places`, rounded to the nearest, unless that outgrows 128 bits.
    pub(crate) fn units(self, places: u32) -> Option<i128> {
        let shift = self.exponent + places as i32;
        match 10i128.checked_pow(shift.unsigned_abs()) {
            _ if self.digits == 0 => Some(0),
            power if shift >= 0 => self.digits.checked_mul(power?),
            Some(power) => Some((self.digits + self.digits.signum() * (power / 2)) / power),
            None => Some(0),
        }
    }

    /// The number, if it is whole.
    pub fn whole(self) -> Option<i128> {
        self.units(0).filter(|_| self.places() == 0)
    }

    /// The nearest float.
    pub fn to_f64(self) -> f64 {
        format!("{}e{}", self.digits, self.exponent).parse().unwrap_or(f64::NAN)
    }

    /// The sum, unless it needs too many digits.
    pub(crate) fn plus(self, other: Decimal) -> Option<Decimal> {
        let places = self.places().max(other.places());
        Some(Decimal::scaled(self.units(places)?.checked_add(other.units(places)?)?, places))
    }

    /// Whether it is the smaller, unless telling needs too many digits.
    pub(crate) fn is_below(self, other: Decimal) -> Option<bool> {
        let places = self.places().max(other.places());
        Some(self.units(places)? < other.units(places)?)
    }
}

/// All its digits, with a point and without an exponent, which is also a number of JSON.
impl fmt::Display for Decimal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (sign, places) = (if self.digits < 0 { "-" } else { "" }, self.places() as usize);
        let digits = format!("{:01$}", self.digits.unsigned_abs(), places + 1);
        match digits.split_at(digits.len() - places) {
            (whole, "") => write!(f, "{sign}{whole}{}", "0".repeat(self.exponent as usize)),
            (whole, fraction) => write!(f, "{sign}{whole}.{fraction}"),
        }
    }
}

/// The number inside Python's `np.float64(1.5)` or `Decimal('1.5')`.
fn unwrapped(text: &str) -> &str {
    let is_type = |name: &str| name == "Decimal" || name.starts_with("np.");
    match text.strip_suffix(')').and_then(|call| call.split_once('(')) {
        Some((name, inside)) if is_type(name) => inside.trim_matches('\''),
        _ => text,
    }
}

/// The digits before the mark, if one separator sets off threes, or twos before the last as in India.
fn ungrouped(whole: &str) -> Option<String> {
    let Some(separator) = whole.chars().find(|c| !c.is_ascii_digit()) else {
        return Some(whole.to_owned());
    };
    let groups: Vec<&str> = whole.split(separator).collect();
    let (first, middle) = (groups[0], &groups[1..groups.len() - 1]);
    let fits = ".,'\u{2019} \u{2009}".contains(separator)
        && (1..=3).contains(&first.len())
        && !first.starts_with('0')
        && groups[groups.len() - 1].len() == 3
        && middle.iter().all(|group| group.len() == 3 || group.len() == 2 && separator == ',');
    fits.then(|| groups.concat())
}

/// Why an attribute is no column of numbers, with the vertex or edge that shows it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Unreadable {
    NoNumber(u32),
    /// Its mark may be the decimal one, or set off thousands.
    Ambiguous(u32),
    /// It needs a decimal point and another needs a comma, or the other way round.
    OtherMark(u32),
    TooLarge(u32),
}

/// The number of each vertex or edge that has one.
pub(crate) fn numbers(attribute: &Attribute) -> Result<Vec<Option<Decimal>>, Unreadable> {
    let text = |index| {
        let is_missing = |text: &str| MISSING.iter().any(|word| text.eq_ignore_ascii_case(word));
        attribute.get(index).map(str::trim).filter(|text| !text.is_empty() && !is_missing(text))
    };
    let all = || 0..attribute.values.len() as u32;
    let reading = |mark| -> Result<Vec<Option<Decimal>>, u32> {
        let number = |index| text(index).map(|text| Decimal::parse(text, mark).ok_or(index));
        all().map(|index| number(index).transpose()).collect()
    };
    let fault = |index| match text(index).and_then(Decimal::parse_either) {
        Some(_) => Unreadable::OtherMark(index),
        None => Unreadable::NoNumber(index),
    };
    let (point, comma) = match attribute.mark {
        Mark::Point => return reading('.').map_err(fault),
        Mark::Comma => return reading(',').map_err(fault),
        _ => (reading('.'), reading(',')),
    };
    let (point, comma) = match (point, comma) {
        (Ok(point), Ok(comma)) => (point, comma),
        (Ok(only), _) | (_, Ok(only)) => return Ok(only),
        (Err(first), Err(second)) => return Err(fault(first.max(second))),
    };
    let mut open = all().filter(|&index| point[index as usize] != comma[index as usize]);
    let (usual, likely) = match attribute.mark {
        Mark::LikelyComma => (',', &comma),
        _ => ('.', &point),
    };
    match open.find(|&index| !text(index).is_some_and(|text| text.contains(usual))) {
        Some(index) => Err(Unreadable::Ambiguous(index)),
        None => Ok(likely.clone()),
    }
}

/// A column of numbers as integers: each is so many units of `10^-places`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Scaled {
    pub units: Vec<Option<i128>>,
    pub places: u32,
    /// Whether digits were lost, because the sum of all would not have fitted.
    pub rounded: bool,
}

/// Scales by the least power of ten that makes every number whole, if their sum allows it.
pub(crate) fn scale(numbers: &[Option<Decimal>]) -> Result<Scaled, Unreadable> {
    let needed = numbers.iter().flatten().map(|number| number.places()).max().unwrap_or(0);
    let fits = |places: u32| {
        let add = |sum: i128, number: &Decimal| sum.checked_add(number.units(places)?.abs());
        numbers.iter().flatten().try_fold(0, add).is_some_and(|total| total < MAX_TOTAL)
    };
    let fewer = || Vec::from_iter(1..=needed).partition_point(|&places| fits(places)) as u32;
    let places = if fits(needed) { needed } else { fewer() };
    let unit = |(index, number): (u32, &Option<Decimal>)| {
        let units = number.map(|number| number.units(places).filter(|it| it.abs() < MAX_TOTAL));
        units.map(|units| units.ok_or(Unreadable::TooLarge(index))).transpose()
    };
    let units = (0..).zip(numbers).map(unit).collect::<Result<_, _>>()?;
    Ok(Scaled { units, places, rounded: places < needed })
}

#[cfg(test)]
mod tests {
    use super::*;

    fn column(mark: Mark, texts: &[&str]) -> Result<Vec<Option<Decimal>>, Unreadable> {
        let values = texts.iter().map(|&text| Some(text.into())).collect();
        numbers(&Attribute { values, mark, ..Attribute::default() })
    }

    fn shown(mark: Mark, texts: &[&str]) -> String {
        let show = |number: &Option<Decimal>| number.map_or("_".into(), |x| x.to_string());
        Vec::from_iter(column(mark, texts).unwrap().iter().map(show)).join(" ")
    }

    #[test]
    fn every_spelling_gives_its_exact_value() {
        for (text, value) in [
            ("4.000000000000000000e+00", "4"),
            ("1.000000000000000056e-01", "0.1"),
            ("-0.10000000000000001", "-0.1"),
            ("0.30000000000000004", "0.30000000000000004"),
            ("0.1234567890123456789012", "0.1234567890123456789012"),
            ("9007199254740993", "9007199254740993"),
            ("152.055", "152.055"),
            ("1e-05", "0.00001"),
            ("1,5E+03", "1500"),
            ("+.5", "0.5"),
            ("5.", "5"),
            ("\u{2212}2,50", "-2.5"),
            ("1,234.5", "1234.5"),
            ("1.234,5", "1234.5"),
            ("1 234 567,5", "1234567.5"),
            ("1'234.5", "1234.5"),
            ("12,34,567", "1234567"),
            ("0,125", "0.125"),
            ("-0.0", "0"),
            ("np.float64(2.5)", "2.5"),
            ("NaN", "_"),
        ] {
            assert_eq!(shown(Mark::Unknown, &[text]), value, "{text}");
        }
        for text in ["inf", "1.2.3", "1,2,3", "5%", "1e999", ".", "e5", "1 2", "--1", "1,234,5"] {
            assert_eq!(column(Mark::Unknown, &["1", text]), Err(Unreadable::NoNumber(1)), "{text}");
        }
    }

    #[test]
    fn a_column_decides_its_mark_or_is_refused() {
        assert_eq!(shown(Mark::Unknown, &["1,250", "2,5"]), "1.25 2.5");
        assert_eq!(shown(Mark::Unknown, &["1,250", "2.5"]), "1250 2.5");
        assert_eq!(shown(Mark::Unknown, &["1.250", "2,5"]), "1250 2.5");
        assert_eq!(shown(Mark::LikelyComma, &["1,250", "7"]), "1.25 7");
        assert_eq!(shown(Mark::Comma, &["1.250", "7"]), "1250 7");
        assert_eq!(column(Mark::Unknown, &["7", "1,250"]), Err(Unreadable::Ambiguous(1)));
        assert_eq!(column(Mark::LikelyComma, &["1.250"]), Err(Unreadable::Ambiguous(0)));
        assert_eq!(column(Mark::Unknown, &["1.5", "2,5"]), Err(Unreadable::OtherMark(1)));
    }

    #[test]
    fn scaling_is_exact_while_the_sum_fits() {
        let scaled = |texts: &[&str]| scale(&column(Mark::Unknown, texts).unwrap());
        let units = vec![Some(150), None, Some(-25), Some(30000)];
        assert_eq!(
            scaled(&["1.5", "", "-.25", "3e2"]),
            Ok(Scaled { units, places: 2, rounded: false })
        );
        let units = vec![Some(66_666_666_666_667), Some(10i128.pow(28))];
        let rounded = Scaled { units, places: 14, rounded: true };
        assert_eq!(scaled(&["0.6666666666666666", "1e14"]), Ok(rounded));
        assert_eq!(scaled(&["1", "1e29"]), Err(Unreadable::TooLarge(1)));
    }
}
