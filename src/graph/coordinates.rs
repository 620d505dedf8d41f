//! The places of a graph's vertices on a page, from the attributes in its file.

use super::Graph;

/// The names of the attributes for east and north, and whether they are degrees on the globe.
const AXES: [(&str, &str, bool); 5] = [
    ("longitude", "latitude", true),
    ("lon", "lat", true),
    ("lng", "lat", true),
    ("long", "lat", true),
    ("x", "y", false),
];
/// The longer side of the grid that the places are put on.
const SIDE: f64 = 1e9;

impl Graph {
    /// The place of each vertex that has one, with north upwards and `y` downwards. It is empty if
    /// the file has no coordinates.
    pub fn coordinates(&self) -> Vec<Option<[i32; 2]>> {
        let columns = |&(east, north, is_globe): &(&str, &str, bool)| {
            Some(([self.vertex_attribute(east)?, self.vertex_attribute(north)?], is_globe))
        };
        let Some((columns, is_globe)) = AXES.iter().find_map(columns) else { return Vec::new() };
        let point = |vertex| {
            let [x, y] = columns.map(|column| column.get(vertex)?.trim().parse::<f64>().ok());
            Some([x?, y?]).filter(|point| point.iter().all(|value| value.is_finite()))
        };
        let points: Vec<Option<[f64; 2]>> = (0..self.vertex_count()).map(point).collect();
        let [(west, east), (south, north)] = [0, 1].map(|axis| {
            let values = points.iter().flatten().map(|point| point[axis]);
            (values.clone().fold(f64::MAX, f64::min), values.fold(f64::MIN, f64::max))
        });
        // A degree of longitude shrinks with the cosine of the latitude.
        let middle = Some((south + north) / 2.0).filter(|middle| is_globe && middle.abs() < 90.0);
        let squeeze = middle.map_or(1.0, |middle| middle.to_radians().cos());
        let scale = SIDE / ((east - west) * squeeze).max(north - south);
        if !(scale.is_finite() && scale > 0.0) {
            return Vec::new();
        }
        let place =
            |[x, y]: [f64; 2]| [(x - west) * squeeze, north - y].map(|it| (it * scale) as i32);
        points.into_iter().map(|point| point.map(place)).collect()
    }
}
