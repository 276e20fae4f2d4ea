//! OpenEXR files. Terrain tools write one channel under any name, or the same heights in red, green and blue.

use std::io::Cursor;

use exr::meta::MetaData;
use exr::prelude::{ReadChannels, ReadLayers, read};
use glam::UVec2;

use super::raster::Raster;
use crate::job::{Limit, Limits};

pub(super) fn decode(bytes: &[u8], limits: &Limits) -> Result<Raster, String> {
    for header in MetaData::read_from_buffered(bytes, false).map_err(|error| error.to_string())?.headers {
        // Each sample is held twice, as a float.
        let factors = [header.layer_size.width(), header.layer_size.height(), header.channels.list.len(), 8];
        let needed = factors.into_iter().fold(1_u64, |product, factor| product.saturating_mul(factor as u64));
        limits.check(Limit::Memory, needed).map_err(|_| "it is past the `memory` limit")?;
    }
    let reader = read().no_deep_data().largest_resolution_level().all_channels().first_valid_layer().all_attributes();
    let layer = reader.non_parallel().from_buffered(Cursor::new(bytes)).map_err(|error| error.to_string())?.layer_data;
    let all = &layer.channel_data.list;
    // Blender puts the names of a layer and a pass before a channel's.
    let named = |wanted: &str| all.iter().find(|channel| channel.name.to_string().rsplit('.').next() == Some(wanted));
    let chosen = match (named("R"), named("G"), named("B"), named("Y"), &all[..]) {
        (.., [only]) => vec![only],
        (Some(red), Some(green), Some(blue), ..) => [red, green, blue].into_iter().chain(named("A")).collect(),
        (.., Some(grey), _) => [grey].into_iter().chain(named("A")).collect(),
        _ => {
            let names = Vec::from_iter(all.iter().map(|channel| channel.name.to_string())).join(", ");
            return Err(format!("its channels are {names}; save one alone, or R, G and B"));
        }
    };
    let pixels = layer.size.area();
    if chosen.iter().any(|channel| channel.sample_data.len() != pixels) {
        return Err("its channels are subsampled".to_owned());
    }
    let pixel = |index| chosen.iter().map(move |channel| channel.sample_data.value_by_flat_index(index).to_f32());
    let size = UVec2::new(layer.size.width() as u32, layer.size.height() as u32);
    Ok(Raster::Real { size, channels: chosen.len(), samples: (0..pixels).flat_map(pixel).collect() })
}
