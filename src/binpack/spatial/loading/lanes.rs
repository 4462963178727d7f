//! Lanes: strips that run along the vehicle. They are the strips of its mirror image, in which
//! lengths and widths change places.

use super::{BoxType, Load, PlacedBox, Vehicle};

pub(super) fn mirrored(vehicle: &Vehicle, types: &[BoxType]) -> (Vehicle, Vec<BoxType>) {
    let mirror = |&kind: &BoxType| BoxType { length: kind.width, width: kind.length, ..kind };
    let vehicle = Vehicle { length: vehicle.width, width: vehicle.length, ..*vehicle };
    (vehicle, types.iter().map(mirror).collect())
}

/// The load of the mirror image, in the vehicle itself. It has no strips across the vehicle.
pub(super) fn restored(mut load: Load) -> Load {
    for b in &mut load.boxes {
        *b = PlacedBox::new(b.item, [b.y, b.x, b.z], [b.width, b.length, b.height]);
    }
    Load { strips: Vec::new(), plans: Vec::new(), ..load }
}
