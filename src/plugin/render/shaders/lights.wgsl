// Reads the lights that reach a fragment, and their shadow maps, with few instructions.
#define_import_path bevy_lsystem::lights

#import bevy_lsystem::maths::pixel_noise
#import bevy_pbr::{clustered_forward, lighting, mesh_view_types, pbr_types::PbrInput}
#import bevy_pbr::mesh_types::MESH_FLAGS_SHADOW_RECEIVER_BIT
#import bevy_pbr::mesh_view_bindings::{clustered_lights, directional_shadow_textures, lights, view}
#import bevy_pbr::shadow_sampling::{sample_shadow_cubemap_hardware, sample_shadow_map_hardware}
#import bevy_render::maths::{PI, orthonormalize}

struct Light {
    // Toward it.
    direction: vec3<f32>,
    // What falls on a surface that faces it, with no shadow.
    color: vec3<f32>,
}

// Where a shadow map is read.
struct ShadowPlace {
    uv: vec2<f32>,
    depth: f32,
    layer: i32,
}

fn view_depth(in: PbrInput) -> f32 {
    return -(view.view_from_world * vec4(in.world_position.xyz, 1.0)).z;
}

// The point lights and then the spot lights of a fragment's cluster, as a range for `local_light_id`.
fn local_lights(in: PbrInput) -> vec2<u32> {
    let cluster = clustered_forward::view_fragment_cluster_index(in.frag_coord.xy, -view_depth(in), in.is_orthographic);
    let ranges = clustered_forward::unpack_clusterable_object_index_ranges(cluster);
    return vec2(ranges.first_point_light_index_offset, ranges.first_reflection_probe_index_offset);
}

fn local_light_id(index: u32) -> u32 {
    return clustered_forward::get_clusterable_object_id(index);
}

// Bevy has no function for a light's colour behind its texture or the atmosphere, so it is asked to light a white card.
fn white_card(position: vec3<f32>, direction: vec3<f32>) -> lighting::LightingInput {
    var card: lighting::LightingInput;
    card.layers[0] = lighting::LayerLightingInput(direction, vec3(0.0), 1.0, 1.0, 1.0);
#ifdef STANDARD_MATERIAL_CLEARCOAT
    card.layers[1] = card.layers[0];
#endif
    card.P = position;
    card.V = direction;
    card.diffuse_color = vec3(PI);
    card.F_ab = vec2(0.5);
    return card;
}

fn sun_at(in: PbrInput, index: u32) -> Light {
    let direction = lights.directional_lights[index].direction_to_light;
    var card = white_card(in.world_position.xyz, direction);
#ifdef ATMOSPHERE
    return Light(direction, lighting::directional_light(index, &card, true));
#else ifdef LIGHT_TEXTURES
    return Light(direction, lighting::directional_light(index, &card, true));
#else
    return Light(direction, lights.directional_lights[index].color.rgb);
#endif
}

fn is_spot(id: u32) -> bool {
    return (clustered_lights.data[id].flags & mesh_view_types::POINT_LIGHT_FLAGS_SPOT_LIGHT_BIT) != 0u;
}

// The way that a spot light shines.
fn spot_axis(id: u32) -> vec3<f32> {
    let level = clustered_lights.data[id].light_custom_data.xy;
    let is_down = (clustered_lights.data[id].flags & mesh_view_types::POINT_LIGHT_FLAGS_SPOT_LIGHT_Y_NEGATIVE) != 0u;
    let rise = sqrt(saturate(1.0 - dot(level, level)));
    return vec3(level.x, select(rise, -rise, is_down), level.y);
}

fn local_light_at(in: PbrInput, id: u32) -> Light {
    let light = &clustered_lights.data[id];
    let toward = (*light).position_radius.xyz - in.world_position.xyz;
    let direction = normalize(toward);
#ifdef LIGHT_TEXTURES
    var card = white_card(in.world_position.xyz, direction);
    if is_spot(id) {
        return Light(direction, lighting::spot_light(id, &card, true));
    }
    return Light(direction, lighting::point_light(id, &card, true, true));
#else
    let cone = saturate((*light).light_custom_data.w - dot(spot_axis(id), direction) * (*light).light_custom_data.z);
    let falloff = lighting::getDistanceAttenuation(dot(toward, toward), (*light).color_inverse_square_range.w);
    return Light(direction, (*light).color_inverse_square_range.rgb * (falloff * select(1.0, cone * cone, is_spot(id))));
#endif
}

fn receives_shadows(in: PbrInput) -> bool {
    return (in.flags & MESH_FLAGS_SHADOW_RECEIVER_BIT) != 0u;
}

// How far from the camera a sun's shadow maps reach for this surface. It is 0 if it gets none.
fn shadow_reach(in: PbrInput, index: u32) -> f32 {
    let sun = &lights.directional_lights[index];
    let has_maps = ((*sun).flags & mesh_view_types::DIRECTIONAL_LIGHT_FLAGS_SHADOWS_ENABLED_BIT) != 0u && (*sun).num_cascades > 0u;
    return select(0.0, (*sun).cascades[max((*sun).num_cascades, 1u) - 1u].far_bound, has_maps && receives_shadows(in));
}

// From 0 where the shadow maps of this reach hold, to 1 where they have ended.
fn beyond_shadow_maps(in: PbrInput, reach: f32) -> f32 {
    return smoothstep(0.7, 1.0, abs(view_depth(in)) / max(reach, 1e-9));
}

// `normal` is on the light's side of the surface.
fn sun_shadow_place(in: PbrInput, index: u32, normal: vec3<f32>) -> ShadowPlace {
    let sun = &lights.directional_lights[index];
    // Where two cascades overlap, each pixel reads one of them.
    let depth = view_depth(in) * (1.0 + pixel_noise(in.frag_coord.xy) * (*sun).cascades_overlap_proportion);
    var number = 0u;
    while number + 1u < (*sun).num_cascades && depth >= (*sun).cascades[number].far_bound {
        number++;
    }
    let cascade = &(*sun).cascades[number];
    let bias = normal * ((*sun).shadow_normal_bias * (*cascade).texel_size) + (*sun).direction_to_light * (*sun).shadow_depth_bias;
    let clip = (*cascade).clip_from_world * vec4(in.world_position.xyz + bias, 1.0);
    // What lies outside the cascade counts as nearest to the sun.
    let nearness = select(1.0, clip.z, max(abs(clip.x), abs(clip.y)) <= 1.0 && clip.z >= 0.0);
    return ShadowPlace(0.5 + vec2(0.5, -0.5) * clip.xy, nearness, i32((*sun).depth_texture_base_index + number));
}

fn local_light_casts_shadows(id: u32) -> bool {
    return (clustered_lights.data[id].flags & mesh_view_types::POINT_LIGHT_FLAGS_SHADOWS_ENABLED_BIT) != 0u;
}

fn largest(vector: vec3<f32>) -> f32 {
    return max(abs(vector.x), max(abs(vector.y), abs(vector.z)));
}

// From a point or a spot light to where its shadow map is read.
fn biased_ray(in: PbrInput, id: u32, direction: vec3<f32>, normal: vec3<f32>) -> vec3<f32> {
    let light = &clustered_lights.data[id];
    let ray = in.world_position.xyz - (*light).position_radius.xyz;
    return ray + direction * (*light).shadow_depth_bias + normal * ((*light).shadow_normal_bias * largest(ray));
}

fn spot_shadow_place(id: u32, ray: vec3<f32>) -> ShadowPlace {
    let light = &clustered_lights.data[id];
    let seen = ray * orthonormalize(-spot_axis(id));
    let uv = 0.5 + vec2(-0.5, 0.5) * seen.xy / (seen.z * (*light).spot_light_tan_angle);
    return ShadowPlace(uv, -(*light).shadow_map_near_z / seen.z, i32(id) + lights.spot_light_shadowmap_offset);
}

fn point_shadow(id: u32, ray: vec3<f32>) -> f32 {
    let projection = clustered_lights.data[id].light_custom_data;
    let clip = projection.zw - largest(ray) * projection.xy;
    return sample_shadow_cubemap_hardware(ray * vec3(1.0, 1.0, -1.0), clip.x / clip.y, id);
}

// Four taps are about as soft as Bevy's nine on what is as uneven as a plant.
fn filtered_shadow(place: ShadowPlace) -> f32 {
#ifdef SHADOW_FILTER_METHOD_HARDWARE_2X2
    return sample_shadow_map_hardware(place.uv, place.depth, place.layer);
#else ifdef PLANT_COARSE
    return sample_shadow_map_hardware(place.uv, place.depth, place.layer);
#else
    let step = vec2(1.1, 0.45) / f32(textureDimensions(directional_shadow_textures).x);
    return 0.25 * (
        sample_shadow_map_hardware(place.uv + step, place.depth, place.layer)
        + sample_shadow_map_hardware(place.uv - step, place.depth, place.layer)
        + sample_shadow_map_hardware(place.uv + vec2(step.y, -step.x), place.depth, place.layer)
        + sample_shadow_map_hardware(place.uv - vec2(step.y, -step.x), place.depth, place.layer)
    );
#endif
}
