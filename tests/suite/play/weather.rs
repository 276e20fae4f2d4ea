use image::RgbaImage;

use super::*;
use crate::common::offscreen::Offscreen;

fn in_weather(stage: &mut Offscreen, change: impl FnOnce(&mut PlantWeather)) -> RgbaImage {
    let mut weather = PlantWeather::default();
    change(&mut weather);
    step(stage.app.insert_resource(weather), 10.0);
    settled(stage)
}

/// Runs `check` on a plant at the origin, on a forest's, and with `impostor` on a far one of those.
fn on_both(text: &str, view: impl Bundle, impostor: bool, check: impl Fn(&mut Offscreen, PlantTarget, &str)) {
    let (_turn, mut stage) = renderer(default(), None, flat_light);
    stage.app.world_mut().spawn(view);
    let plant = spawn_grown(&mut stage.app, text, ());
    check(&mut stage, plant.into(), "a plant");
    stage.app.world_mut().despawn(plant);
    set_quality(&mut stage, 10.0);
    let plant = spawn_forest_of_one(&mut stage, text, default());
    check(&mut stage, (&plant).into(), "a forest");
    if impostor {
        set_quality(&mut stage, 0.4);
        check(&mut stage, (&plant).into(), "an impostor");
    }
}

#[test]
fn snow_lies_on_what_faces_up_and_rain_darkens_bark() {
    const LOG: &str = "thick = 1.5\nwind.flex = 0\nbark.color = 0.8, 0, 0\naxiom = f(2)+(90)f(-2)FFFF";
    on_both(LOG, camera(Vec3::Y * 2.0, Vec3::Z, 5.0), true, |stage, _, what| {
        let [dry, wet, snowy] = [[0.0, 0.0], [0.0, 1.0], [1.0, 0.0]]
            .map(|[snow, wetness]| in_weather(stage, |weather| (weather.snow, weather.wetness) = (snow, wetness)));
        let [dry_light, wet_light] = [&dry, &wet].map(|picture| mean_light(picture, |_, _| true).x);
        assert!(wet_light < 0.6 * dry_light, "{what}: {wet_light} {dry_light}");
        let [top, bottom] = [0..56, 68..128].map(|rows| mean_light(&snowy, |_, y| rows.contains(&y)));
        assert!(top.z > 0.5 * top.x && bottom.z < 0.15 * bottom.x, "{what}: {top} {bottom}");
    });
}

#[test]
fn snow_bends_boughs_where_they_are_drawn_but_not_indoors() {
    const BOUGH: &str = "thick = 0.1\nwind.flex = 0.4\nbark.color = 1, 0, 0\naxiom = FFFF-(90)!(0.06)FFFF";
    let (_turn, mut stage) = renderer(default(), None, flat_light);
    stage.app.world_mut().spawn(camera(Vec3::splat(2.0), Vec3::Z, 6.0));
    let plant = spawn_grown(&mut stage.app, BOUGH, ());
    let snowy = in_weather(&mut stage, |weather| weather.snow = 1.0);
    let tip = joints(&mut stage.app, plant)[7];
    let lowest =
        snowy.enumerate_pixels().filter(|pixel| pixel.0 > 60 && pixel.2[3] > 0).map(|pixel| pixel.1).max().unwrap();
    assert!(tip.y < 3.5 && (5.0 - lowest as f32 * 6.0 / 128.0 - tip.y).abs() < 0.1, "{tip} {lowest}");
    stage.app.world_mut().entity_mut(plant).insert(PlantWind::INDOORS);
    let [sheltered, bare] = [1.0, 0.0].map(|snow| in_weather(&mut stage, |weather| weather.snow = snow));
    assert_eq!(differences(&sheltered, &bare), 0);
}

#[test]
fn fire_chars_a_plant_and_takes_its_leaves() {
    on_both(Species::Oak.text(), camera(Vec3::Y * 6.0, Vec3::Z, 16.0), true, |stage, plant, what| {
        let [whole, burnt] = [0.0, 1.0].map(|amount| {
            match plant {
                PlantTarget::Entity(plant) => _ = stage.app.world_mut().entity_mut(plant).insert(PlantBurn(amount)),
                in_forest => edit(
                    &mut stage.app,
                    in_forest.entity(),
                    ForestEdit::Burn { region: ForestRegion::Circle { centre: Vec2::ZERO, radius: 200.0 }, amount },
                ),
            }
            let picture = settled(stage);
            (find(&picture, |pixel| pixel[3] > 0).0, mean_light(&picture, |_, _| true).length())
        });
        assert!((100..whole.0 / 2).contains(&burnt.0) && burnt.1 < 0.3 * whole.1, "{what}: {whole:?} {burnt:?}");
    });
}

#[test]
fn leaves_fall_drift_downwind_and_settle() {
    const MOP: &str = "steps = 200\nwind.flex = 0\nbark.color = 1, 0, 0\nleaf.color = 0, 1, 0\nleaf.autumn_color = 0, 1, 0\n\
                       axiom = F(8)A\nA -> /(137)[&(random(0, 90))@leaf(0.4)]A";
    on_both(MOP, camera(Vec3::Y * 4.0, Vec3::new(0.0, 0.1, 1.0).normalize(), 14.0), false, |stage, _, what| {
        stage.app.insert_resource(Season::AUTUMN).insert_resource(Wind::new(4.0).steady());
        let leaves = |picture: &RgbaImage, rows: std::ops::Range<u32>| {
            find(&image::imageops::crop_imm(picture, 0, rows.start, 128, rows.end - rows.start).to_image(), is_green)
        };
        assert_eq!(leaves(&in_weather(stage, |_| {}), 40..128).0, 0, "{what}");
        let falling = in_weather(stage, |weather| weather.leaf_fall = 1.0);
        let (aloft, lying, below) = (leaves(&falling, 40..90), leaves(&falling, 96..105), leaves(&falling, 108..128));
        assert!(
            aloft.0 > 20 && lying.0 > 20 && below.0 == 0 && lying.1 > aloft.1 + 5.0 && aloft.1 > 69.0,
            "{what}: {aloft:?} {lying:?} {below:?}"
        );
        step(&mut stage.app, 0.5);
        let rows = |picture: &RgbaImage| image::imageops::crop_imm(picture, 0, 40, 128, 50).to_image();
        assert!(differences(&rows(&falling), &rows(&stage.picture())) > aloft.0, "{what}");
    });
}
