use std::io::Cursor;

use image::{DynamicImage, ImageBuffer, ImageFormat, Luma, Pixel, Rgb, Rgba};
use proptest::prelude::*;
use tiff::encoder::{Compression, TiffEncoder, TiffValue, colortype};

use super::*;
use crate::common::{project, seeded};

fn png<P: Pixel>(width: u32, pixel: impl Fn(u32) -> P) -> Vec<u8>
where
    DynamicImage: From<ImageBuffer<P, Vec<P::Subpixel>>>,
{
    let mut bytes = Cursor::new(Vec::new());
    DynamicImage::from(ImageBuffer::from_fn(width, 2, |x, _| pixel(x))).write_to(&mut bytes, ImageFormat::Png).unwrap();
    bytes.into_inner()
}

/// The side of the maps of [`ramp`], in pixels.
const SIDE: usize = 11;

/// The samples of a land that rises evenly from 0 m in the west to 100 m in the east.
fn ramp<T>(sample: impl Fn(f32) -> T) -> Vec<T> {
    (0..SIDE * SIDE).map(|index| sample(10.0 * (index % SIDE) as f32)).collect()
}

fn tiff<C: colortype::ColorType>(samples: &[C::Inner], no_data: Option<&str>) -> Vec<u8>
where
    [C::Inner]: TiffValue,
{
    let mut bytes = Cursor::new(Vec::new());
    let mut encoder = TiffEncoder::new(&mut bytes).unwrap().with_compression(Compression::Lzw);
    let mut image = encoder.new_image::<C>(SIDE as u32, SIDE as u32).unwrap();
    if let Some(no_data) = no_data {
        image.encoder().write_tag(tiff::tags::Tag::GdalNodata, no_data).unwrap();
    }
    image.write_data(samples).unwrap();
    bytes.into_inner()
}

fn exr(names: &[&str]) -> Vec<u8> {
    use exr::prelude::{AnyChannel, AnyChannels, FlatSamples, Image, WritableImage};
    let channels = names.iter().map(|&name| AnyChannel::new(name, FlatSamples::F32(ramp(|metres| metres))));
    let mut bytes = Cursor::new(Vec::new());
    Image::from_channels((SIDE, SIDE), AnyChannels::sort(channels.collect())).write().to_buffered(&mut bytes).unwrap();
    bytes.into_inner()
}

fn word(metres: f32) -> u16 {
    (metres * 655.35).round() as u16
}

fn ground(name: &str, keys: &str, bytes: Vec<u8>) -> Setup {
    wood(&format!("ground: Image(image: {name:?}, size: (100, 100), {keys}),"), "", "").with_image(bytes)
}

fn masked(keys: &str, bytes: Vec<u8>) -> Setup {
    wood("", &format!(r#"density: (image: "a.png", size: (100, 100), {keys}),"#), "").with_image(bytes)
}

fn count(scatter: &Scatter, x: f64) -> usize {
    plants(scatter, 0, DVec2::X * x, 20.0).len()
}

fn terrain_rgb() -> Vec<u8> {
    png(101, |x| Rgb(*(100_000 + 10 * x).to_be_bytes().last_chunk().unwrap()))
}

fn every_format() -> Vec<(&'static str, &'static str, Vec<u8>)> {
    const RANGE: &str = "heights: (0, 100)";
    let words = ramp(|metres| word(metres).to_le_bytes()).concat();
    let floats = ramp(f32::to_le_bytes).concat();
    vec![
        ("a.png", RANGE, png(11, |x| Luma([word(10.0 * x as f32)]))),
        ("a.png", "heights: (0, 100), channel: Green", png(11, |x| Rgb([9, word(10.0 * x as f32), 0]))),
        ("a.png", "channel: TerrainRgb", terrain_rgb()),
        ("a.png", "channel: Terrarium", png(101, |x| Rgb([128, x as u8, 0]))),
        ("a.raw", RANGE, words.clone()),
        ("A.R16", RANGE, words.clone()),
        ("a.raw", "heights: (0, 255)", ramp(|metres| metres as u8)),
        ("a.r32", "", floats.clone()),
        ("a.bin", "raw: (samples: F32)", floats),
        ("a.bin", "heights: (0, 100), raw: (samples: U16, width: 11)", words[..44].to_vec()),
        (
            "a.raw",
            "heights: (0, 100), raw: (samples: U16BigEndian)",
            ramp(|metres| word(metres).to_be_bytes()).concat(),
        ),
        ("a.tif", RANGE, tiff::<colortype::Gray16>(&ramp(word), None)),
        ("a.tif", "heights: (0, 65535)", tiff::<colortype::Gray16>(&ramp(|metres| metres as u16), Some("65535"))),
        ("a.tif", "", tiff::<colortype::GrayI16>(&ramp(|metres| metres as i16), None)),
        ("a.tif", "", tiff::<colortype::Gray32Float>(&ramp(|metres| metres), None)),
        ("a.tif", RANGE, tiff::<colortype::Gray32Float>(&ramp(|metres| metres / 100.0), None)),
        (
            "a.tif",
            "heights: (-900, -899)",
            tiff::<colortype::Gray64Float>(&ramp(|metres| f64::from(metres) + 900.0), None),
        ),
        ("a.tif", "channel: Blue", tiff::<colortype::RGB32Float>(&ramp(|metres| [0.0, 1.0, metres]).concat(), None)),
        ("a.exr", "", exr(&["Y"])),
        ("a.exr", "", exr(&["height"])),
        ("a.exr", "", exr(&["View.Combined.R", "View.Combined.G", "View.Combined.B"])),
    ]
}

#[test]
fn each_format_gives_the_same_heights() {
    for (name, keys, bytes) in every_format() {
        let scatter = ground(name, keys, bytes).grow();
        for x in [-40.0, 0.0, 43.0] {
            let height = scatter.ground.height(DVec2::new(x, 7.0)).unwrap();
            assert!((height - (x + 50.0)).abs() < 0.01, "{name}, {keys}: {height} at {x}");
        }
    }
}

#[test]
fn a_map_can_be_flipped_and_has_no_ground_where_it_has_no_data() {
    let rows = [0.0_f32, 1.0, 10.0, 11.0].map(f32::to_le_bytes).concat();
    let corner = |keys| ground("a.r32", keys, rows.clone()).grow().ground.height(DVec2::new(50.0, -50.0));
    assert_eq!([corner(""), corner("flip: true")], [Some(1.0), Some(11.0)]);
    for (gap, text) in [(-9999.0, "-9999"), (f32::MIN, "-3.4028234663852886e+38"), (f32::NAN, "nan")] {
        let samples = ramp(|metres| if metres > 50.0 { gap } else { metres });
        let scatter = ground("a.tif", "", tiff::<colortype::Gray32Float>(&samples, Some(text))).grow();
        assert!(count(&scatter, 25.0) == 0 && count(&scatter, -25.0) > 630, "{text}");
    }
}

#[test]
fn an_image_that_is_misread_keeps_its_plants_and_gets_a_warning_that_says_what_to_write() {
    let (red, erased) =
        (png(4, |_| Rgb([255_u8, 0, 0])), png(64, |x| Rgba([255_u8, 255, 255, if x < 32 { 255 } else { 0 }])));
    let whole = count(&wood("", "", "").grow(), 0.0);
    for (bytes, words, remedy, meant) in
        [(red, "not grey", "channel: Red", whole), (erased, "alpha", "channel: Alpha", 0)]
    {
        let x = if meant == 0 { 25.0 } else { 0.0 };
        let (misread, warnings) = masked("", bytes.clone()).try_grow().unwrap();
        assert!(warnings.concat().contains(words) && warnings.concat().contains(remedy), "{warnings:?}");
        assert_eq!(count(&misread, x), count(&masked("channel: Grey", bytes.clone()).grow(), x));
        assert!(count(&misread, x) != meant && count(&masked(remedy, bytes).grow(), x) == meant, "{remedy}");
    }
    let warnings = [
        (ground("a.r32", "", ramp(|metres| (metres / 100.0).to_le_bytes()).concat()), "say `heights: (black, white)`"),
        (ground("a.png", "heights: (0, 100)", terrain_rgb()), "channel: TerrainRgb"),
        (ground("a.png", "heights: (0, 100), channel: TerrainRgb", terrain_rgb()), "leave `heights` out"),
        (ground("a.raw", "heights: (0, 1)", ramp(|metres| (metres as u16 * 9).to_be_bytes()).concat()), "U16BigEndian"),
    ];
    for (setup, remedy) in warnings {
        assert!(
            setup.warning().starts_with("wood.forest.ron:1:") && setup.warning().contains(remedy),
            "{}",
            setup.warning()
        );
    }
}

#[test]
fn the_steps_of_8_bits_get_a_warning_and_a_wider_span_smooths_them() {
    let hill = |span: &str, species: &str| {
        let ground = format!(r#"{span} ground: Image(image: "a.png", size: (200, 200), heights: (0, 120)),"#);
        wood(&ground, "", species).with_image(png(201, |x| Luma([(x / 5) as u8])))
    };
    let (whole, (striped, warnings)) =
        (count(&hill("", "").grow(), 0.0), hill("", "slope: (0, 15)").try_grow().unwrap());
    assert!(count(&striped, 0.0) < 9 * whole / 10 && warnings.concat().contains("slope_span: 14"), "{warnings:?}");
    assert!(hill("", r#"weight_by: "slope < 15""#).warning().contains("8 bits"));
    assert_eq!(count(&hill("slope_span: 14,", "slope: (3, 8)").grow(), 0.0), whole);
}

#[test]
fn a_map_that_cannot_be_read_says_why() {
    let cases = [
        (ground("a.png", "", png(2, |_| Luma([0_u8]))), "needs `heights"),
        (ground("a.png", "channel: Alpha", png(2, |_| Luma([0_u8]))), "no alpha"),
        (ground("a.png", "channel: TerrainRgb", png(2, |_| Luma([0_u8]))), "colours of 8 bits"),
        (ground("a.raw", "", vec![0; 64]), "`raw: (samples: F32)`"),
        (ground("a.r16", "", vec![0; 20]), "20 bytes make no square"),
        (ground("a.r16", "", vec![]), "0 bytes"),
        (ground("a.r16", "raw: (samples: U8, width: 7)", vec![0; 20]), "whole rows of 7"),
        (ground("a.hgt", "", vec![0; 18]), "for bare samples"),
        (ground("a.exr", "", exr(&["U", "V"])), "its channels are U, V"),
        (ground("a.tif", "", tiff::<colortype::CMYK8>(&ramp(|_| [0; 4]).concat(), None)), "CMYK"),
    ];
    for (setup, words) in cases {
        assert!(
            setup.error().contains("`ground.image`") && setup.error().contains(words),
            "{words}: {}",
            setup.error()
        );
    }
}

proptest! {
    #![proptest_config(seeded(300))]

    #[test]
    fn a_damaged_map_is_an_error_or_a_ground(
        format in any::<prop::sample::Index>(),
        damage in prop::collection::vec(any::<(prop::sample::Index, u8)>(), 1..4),
        kept in 0.5..1.5_f32,
    ) {
        static FORMATS: std::sync::LazyLock<Vec<(&str, &str, Vec<u8>)>> = std::sync::LazyLock::new(every_format);
        let (name, keys, mut bytes) = format.get(&FORMATS).clone();
        for (place, byte) in damage {
            *place.get_mut(&mut bytes) = byte;
        }
        bytes.truncate((kept * bytes.len() as f32) as usize);
        match ground(name, keys, bytes).try_grow() {
            Ok((scatter, _)) => prop_assert!(scatter.ground.height(DVec2::ONE).is_none_or(f64::is_finite)),
            Err(error) => prop_assert!(error.to_string().contains("`ground.image`"), "{}", error),
        }
    }
}

#[test]
fn the_check_of_a_file_warns_of_a_mesh_that_its_node_would_move() {
    let folder = tempfile::tempdir().unwrap();
    let nodes =
        r#"{"nodes": [{"scale": [50, 50, 50], "children": [1, 0]}, {"mesh": 0}, {"mesh": 1, "scale": [1, 1, 1]}]}"#;
    std::fs::write(folder.path().join("land.gltf"), nodes).unwrap();
    std::fs::copy(project("assets/plants/fern.lsys"), folder.path().join("stick.lsys")).unwrap();
    let warnings = |label: &str| {
        let path = folder.path().join("wood.forest.ron");
        std::fs::write(&path, wood(&format!(r#"ground: Mesh(mesh: "land.gltf{label}"),"#), "", "").text).unwrap();
        String::from_iter(Engine::new().check_forest(path).unwrap().iter().map(ToString::to_string))
    };
    assert!(warnings("#Mesh0/Primitive0").contains(r#"say `mesh: "land.gltf"`"#));
    assert_eq!(warnings("#Mesh1/Primitive0") + &warnings(""), "");
}
