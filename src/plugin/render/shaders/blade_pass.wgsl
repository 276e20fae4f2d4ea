// Works out each blade of grass once for all its vertices in all passes: a square for each patch, and a fragment for
// each blade. `render/grass/mod.rs` says how blades thin out.
#import bevy_lsystem::constants::{GROUND_SIDE, NOW, PATCHES_A_ROW, PATCH_BLADES, SPACING_PIXELS, TILES_A_ROW, TRAIL_SIDE, TRAIL_TEXEL}
#import bevy_lsystem::air::{PlantTraits, SNOW, load_clock, load_on, load_weather, phase_at, sample_wind}
#import bevy_lsystem::blade::{Blade, BladeSettings, PackedBlade, pack_blade, patch_corner, room_of}
#import bevy_lsystem::{rig::Swing, viewers::look_at}

// `LayerView` in `render/internals/blade_pass.rs`.
struct LayerView {
    blades: BladeSettings,
    // Now, and a frame ago.
    world_from_forest: array<mat4x4<f32>, 2>,
    // The camera, in the forest's space.
    eye: vec3<f32>,
    viewers: u32,
    // 2 if the camera has motion vectors, and otherwise 1.
    frames: u32,
    texture_height: f32,
    // What the quality multiplies the pixels in a metre by, and how far it has the grass drawn.
    detail: f32,
    reach: f32,
}

@group(0) @binding(203) var ground_texture: texture_2d<u32>;
@group(0) @binding(204) var<uniform> layer: LayerView;
@group(0) @binding(205) var trail_texture: texture_2d<u32>;

// Over this last share of its reach, the grass sinks into the ground.
const EDGE_SHARE: f32 = 0.4;
// The force that bends a blade by about half of the most that it can.
const STIFFNESS: f32 = 60.0;

// `Patch` in `render/grass/patch.rs`.
struct PatchInstance {
    @location(9) tile: vec4<f32>,
    @location(10) first_cell: vec2<u32>,
    @location(11) rank: u32,
    @location(12) slot_and_number: vec2<u32>,
    @location(14) growth: f32,
    @location(15) seed: u32,
}

struct Fragment {
    @builtin(position) position: vec4<f32>,
    @location(0) @interpolate(flat) tile: vec4<f32>,
    @location(1) @interpolate(flat) first_cell: vec2<u32>,
    @location(2) @interpolate(flat) rank: u32,
    @location(3) @interpolate(flat) slot: u32,
    @location(4) @interpolate(flat) growth: f32,
    @location(5) @interpolate(flat) seed: u32,
}

// `GroundSample` in `render/grass/ground.rs`, between its texels.
struct Ground {
    height: f32,
    normal: vec3<f32>,
    density: f32,
    cover: f32,
    lushness: f32,
    // Linear.
    color: vec3<f32>,
    length: f32,
    // The share of the longest blade's length that mowing has left.
    mown: f32,
}

// Four numbers from 0 to 1.
fn random(key: vec4<u32>) -> vec4<f32> {
    let spread = key * vec4(0x9E3779B1u, 0x85EBCA77u, 0xC2B2AE3Du, 0x27D4EB2Fu);
    var mixed = spread.x + (spread.y ^ (spread.y >> 15u)) + spread.z + spread.w;
    mixed = (mixed ^ (mixed >> 16u)) * 0x7FEB352Du;
    var bits = (mixed ^ (mixed >> 15u)) * vec4(0x846CA68Bu, 0x9E3779B1u, 0xC2B2AE3Du, 0x165667B1u) + spread.yzwx;
    bits = (bits ^ (bits >> vec4(16u))) * 0x85EBCA77u;
    return vec4<f32>(bits >> vec4(8u)) / 16777216.0;
}

// `share` is the place across the tile.
fn ground_at(slot: u32, share: vec2<f32>, tile_side: f32) -> Ground {
    let place = min(share, vec2(0.9999)) * f32(GROUND_SIDE - 1u);
    let first = vec2(slot % TILES_A_ROW, slot / TILES_A_ROW) * GROUND_SIDE + vec2<u32>(place);
    let a = textureLoad(ground_texture, first, 0).xyz;
    let b = textureLoad(ground_texture, first + vec2(1u, 0u), 0).xyz;
    let c = textureLoad(ground_texture, first + vec2(0u, 1u), 0).xyz;
    let d = textureLoad(ground_texture, first + vec2(1u, 1u), 0).xyz;
    let past = fract(place);
    let weights = vec4(1.0 - past.x, past.x, 1.0 - past.x, past.x) * vec4(1.0 - past.y, 1.0 - past.y, past.y, past.y);
    let heights = bitcast<vec4<f32>>(vec4(a.x, b.x, c.x, d.x));
    let rise = vec2(mix(heights.y - heights.x, heights.w - heights.z, past.y), mix(heights.z - heights.x, heights.w - heights.y, past.x));
    let shares = mat4x4(unpack4x8unorm(a.y), unpack4x8unorm(b.y), unpack4x8unorm(c.y), unpack4x8unorm(d.y)) * weights;
    let has_ground = step(0.999, dot(vec4<f32>(vec4(a.y, b.y, c.y, d.y) >= vec4(1u << 24u)), weights));
    let normal = normalize(vec3(-rise.x, tile_side / f32(GROUND_SIDE - 1u), -rise.y));
    var blade = vec4(layer.blades.color, 1.0);
    if layer.blades.is_varied != 0u {
        blade = mat4x4(unpack4x8unorm(a.z), unpack4x8unorm(b.z), unpack4x8unorm(c.z), unpack4x8unorm(d.z)) * weights;
        blade = vec4(select(pow((blade.rgb + 0.055) / 1.055, vec3(2.4)), blade.rgb / 12.92, blade.rgb < vec3(0.04045)), blade.a);
    }
    return Ground(dot(heights, weights), normal, shares.x * has_ground, shares.y, shares.z, blade.rgb, blade.a, shares.w);
}

// The way that trampled blades lie at a place, with a length of 1 if they lie flat. See `render/grass/trails.rs`.
fn trampling(place: vec2<f32>) -> vec2<f32> {
    let cell = bitcast<vec2<u32>>(vec2<i32>(floor(place / TRAIL_TEXEL)));
    let texel = textureLoad(trail_texture, cell % TRAIL_SIDE, 0).x;
    let repeat = (cell / TRAIL_SIDE) & vec2(255u);
    return unpack4x8snorm(texel).xy * f32((texel >> 16u) == (repeat.x | (repeat.y << 8u)));
}

// How far the wind bends a blade, as a vector along the ground, in radians.
fn wind_bend(root: vec3<f32>, size: f32, jitter: f32, frame: u32) -> vec2<f32> {
    let world_from_forest = layer.world_from_forest[frame];
    let wind = sample_wind(world_from_forest, PlantTraits(1.0, 1.0, 0u, phase_at(root)), root, size, frame);
    let force = load_on(wind, Swing(layer.blades.band, floor(255.0 * jitter)), root, vec3(0.0, size, 0.0)).force.xz;
    // Narrow waves run downwind between the broad gusts.
    let from_forest = (world_from_forest * vec4(root, 0.0)).xyz;
    let crossing = dot(from_forest, normalize(wind.steady + 1e-6)) + 2.0 * sin(0.31 * root.x) + 2.0 * sin(0.23 * root.z);
    let ripple = 1.0 + wind.gustiness * sin(6.2831853 * fract(crossing / 7.0 - 140.0 * wind.clock));
    return force * (1.5 * ripple / (STIFFNESS + ripple * length(force)));
}

@vertex
fn vertex(@builtin(vertex_index) corner: u32, in: PatchInstance) -> Fragment {
    let texel = patch_corner(in.slot_and_number.y) + vec2(corner & 1u, corner >> 1u) * PATCH_BLADES;
    let place = vec2<f32>(texel) / vec2(f32(PATCHES_A_ROW * PATCH_BLADES), layer.texture_height);
    let position = vec4(2.0 * place.x - 1.0, 1.0 - 2.0 * place.y, 0.0, 1.0);
    return Fragment(position, in.tile, in.first_cell, in.rank, in.slot_and_number.x, in.growth, in.seed);
}

@fragment
fn fragment(in: Fragment) -> PackedBlade {
    let blades = layer.blades;
    var out: Blade;
    let cell = in.first_cell + ((vec2<u32>(in.position.xy) % PATCH_BLADES) << vec2(in.rank));
    let room = room_of(cell, blades.top_rank);
    let jitter = random(vec4(cell, in.seed, 0u));
    out.jitter = round(255.0 * jitter.xy) / 255.0;
    let tile_cells = f32(PATCH_BLADES << blades.top_rank);
    let cells = vec2<f32>(cell) + out.jitter * room;
    let ground = ground_at(in.slot, cells / tile_cells, tile_cells * blades.spacing);
    let root = vec3(in.tile.x + cells.x * blades.spacing, ground.height, in.tile.y + cells.y * blades.spacing);

    let scale = length(layer.world_from_forest[NOW][0].xyz);
    let seen = look_at((layer.world_from_forest[NOW] * vec4(root, 1.0)).xyz, layer.viewers);
    let thinning = max(log2(SPACING_PIXELS / (blades.spacing * scale * seen.x * layer.detail)), 0.0);
    // A quarter of the blades are left each time that the distance doubles.
    let is_top = room == f32(1u << blades.top_rank);
    let last = log2(room) - 0.5 * log2(select(0.25 + 0.7 * jitter.z, 0.95 * jitter.z + 1e-6, is_top));
    let staying = saturate((last - thinning) / min(last, 0.3)) * f32(jitter.w < ground.density);
    let edge = smoothstep(0.0, EDGE_SHARE, 1.0 - seen.y / (layer.reach * scale));
    if staying * edge * in.growth == 0.0 {
        return PackedBlade();
    }

    let looks = random(vec4(cell, in.seed, 1u));
    let in_clumps = root.xz / (0.9 * blades.lengths.y) + 0.7 * (looks.xw - 0.5);
    let clump = random(vec4(bitcast<vec2<u32>>(vec2<i32>(floor(in_clumps))), 0u, 2u));
    let season = load_clock(NOW).season;
    let weather = load_weather(NOW);
    let tallness = 0.45 * clump.x * clump.x + 0.3 * looks.x + 0.35 * ground.lushness;
    let grown = mix(blades.lengths.x, blades.lengths.y, smoothstep(0.1, 0.9, tallness))
        * ground.length * (0.45 + 0.55 * ground.density) * (1.0 - 0.45 * smoothstep(0.6, 1.0, season));
    let size = min(grown, ground.mown * blades.lengths.y) * edge * in.growth * (1.0 - 0.9 * weather.snow);
    let azimuth = vec2(cos(6.2831853 * looks.y), sin(6.2831853 * looks.y));
    // Each blade reads a place beside its root, which hides the texels.
    let trampled = trampling(root.xz + TRAIL_TEXEL * (fract(29.0 * looks.zy) - 0.5));
    let upright = 1.0 - 0.9 * min(length(trampled), 1.0);
    let lean = blades.lean * (1.3 * looks.z * azimuth + 1.2 * (fract(in_clumps) - 0.5) + 1.2 * (clump.yz - 0.5)) + 2.2 * trampled;
    out.length = size / blades.lengths.y;
    out.height = (ground.height - in.tile.z) / max(in.tile.w - in.tile.z, 1e-6);
    out.slope = ground.normal.xz;
    out.openness = 1.0 - 0.75 * ground.cover;
    for (var frame = 0u; frame < layer.frames; frame++) {
        out.bend_before = lean + upright * wind_bend(root, size, looks.w, frame);
        out.bend = select(out.bend, out.bend_before, frame == NOW);
    }

    // Far blades turn their flat side to the viewer, since they stand for several.
    let to_viewer = normalize(layer.eye - root);
    let flat_side = vec2(-azimuth.y, azimuth.x);
    let facing = vec2(to_viewer.z, -to_viewer.x);
    let across = flat_side + facing * select(-1.0, 1.0, dot(facing, flat_side) >= 0.0) * min(0.3 + thinning, 1.5);
    out.azimuth = atan2(across.y, across.x) / 6.2831853;
    out.width = blades.width * (0.7 + 0.6 * looks.w) * exp2(1.1 * thinning) * staying / max(size, 1e-9);

    // Toward its edge the grass is lit and coloured like bare ground of its colour, and so ends unseen.
    out.detail = edge * edge / (1.0 + 0.3 * thinning * thinning);
    let dry_share = mix(blades.dry_share * (1.8 - 1.6 * ground.lushness), 1.0, smoothstep(0.15, 1.0, season));
    let along = vec2(0.0, 1.0);
    // Tips dry first, and some clumps sooner than others.
    let is_dry = smoothstep(vec2(0.0), vec2(0.25), 1.25 * dry_share * (1.0 + 0.8 * along * (1.0 - dry_share)) - fract(7.0 * looks.z) * min(0.4 + 1.2 * clump.y, 1.0));
    let dryness = mix(vec2(dry_share), is_dry, out.detail);
    let variety = 1.0 + edge * edge * (vec3(-0.5, -0.15, 0.0) * (ground.lushness - 0.5) + vec3(0.9, 0.7, 0.4) * (0.6 * clump.w + 0.4 * fract(13.0 * looks.y) - 0.5));
    // What shows must have the ground's colour: the upper part of dense blades, and the whole of sparse ones.
    let shade = (1.0 + 1.15 * out.detail * (along - mix(0.2, 0.73, out.detail))) * (1.0 - 0.2 * weather.wetness);
    let snow = smoothstep(0.0, 0.7, weather.snow);
    out.root_color = mix(mix(ground.color, blades.dry_color, dryness.x) * variety * shade.x, SNOW, snow);
    out.tip_color = mix(mix(ground.color, blades.dry_color, dryness.y) * variety * shade.y, SNOW, snow);
    return pack_blade(out);
}
