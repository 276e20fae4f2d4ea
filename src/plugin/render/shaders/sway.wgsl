// Moves a plant's vertex with the node that it hangs on.
#define_import_path bevy_lsystem::sway

#import bevy_lsystem::constants::{BEFORE, HEADER_TEXELS, NODE_TEXELS, NOW, ORGAN_FLAG}
#import bevy_lsystem::joints::{NodePose, pose_node, turned}
#import bevy_lsystem::looks::{get_looks, plant_season, unburnt_share}
#import bevy_lsystem::placement::{pose_slot, world_from_plant}
#import bevy_lsystem::poses::{PlantPose, load_node_pose, load_plant_pose, load_unposed_plant}
#import bevy_lsystem::rig::{load_anchor, load_autumn_tint}

// A card that is not cut out covers about as much as its picture would, at this share of its size.
const SOLID_CARD_SIZE: f32 = 0.65;

// The boughs that turn first go browner than the plant's autumn colour, and the last stay yellower.
const EARLY_AUTUMN: vec3<f32> = vec3(0.92, 0.62, 0.85);
const LATE_AUTUMN: vec3<f32> = vec3(1.08, 1.38, 1.15);

// A vertex in the wind, in the plant's own space.
struct Swayed {
    position: vec3<f32>,
    // The quaternion that its normal and tangent turn by: see `rotate`.
    turn: vec4<f32>,
    // The autumn colour of a leaf of brightness 1, and how far this leaf has turned to it.
    autumn: vec4<f32>,
}

// Where the vertex at `position` is now. `joint` is its attribute at location 8.
fn sway(position: vec3<f32>, joint: u32, instance_index: u32) -> Swayed {
    return sway_in_frame(position, joint, instance_index, NOW);
}

// Where it was a frame ago, for motion vectors.
fn sway_before(position: vec3<f32>, joint: u32, instance_index: u32) -> Swayed {
    return sway_in_frame(position, joint, instance_index, BEFORE);
}

fn rotate(turn: vec4<f32>, vector: vec3<f32>) -> vec3<f32> {
    return turned(turn, vector);
}

fn sway_in_frame(position: vec3<f32>, joint: u32, instance_index: u32, frame: u32) -> Swayed {
    let index = joint & ~ORGAN_FLAG;
#ifdef PLANT_UNPOSED
    let unposed = load_unposed_plant(pose_slot(instance_index), frame);
    let plant = PlantPose(0u, 0.0, vec3(0.0), 1.0, unposed.season);
    var node = pose_node(index, world_from_plant(instance_index, frame), unposed.traits, frame);
#else
    let plant = load_plant_pose(pose_slot(instance_index), frame);
    var node = NodePose(vec3(0.0), vec4(0.0, 0.0, 0.0, 1.0), 1.0);
    if plant.size > 0.0 {
        node = load_node_pose(plant.nodes + (index - HEADER_TEXELS) / NODE_TEXELS, plant.size);
    }
#endif
    let anchor = load_anchor(index);
    var autumn = vec4(0.0);
    if joint >= ORGAN_FLAG && plant.season > 0.0 {
        let season = plant_season(plant.season);
        autumn = vec4(load_autumn_tint() * mix(EARLY_AUTUMN, LATE_AUTUMN, anchor.hue), smoothstep(0.0, 0.25, season - anchor.turns));
        node.scale *= smoothstep(0.0, 0.04, anchor.falls - season);
    }
    if joint >= ORGAN_FLAG && get_looks().burn > 0.0 {
        node.scale *= unburnt_share(anchor.point);
    }
#ifdef PLANT_PLAIN_SHADOW
#ifdef PLANT_MASKED
    node.scale *= select(1.0, SOLID_CARD_SIZE, joint >= ORGAN_FLAG);
#endif
#endif
    let arm = position - anchor.point;
    let bent = position + (node.shift + (turned(node.turn, arm * node.scale) - arm));
    return Swayed((bent + plant.lean * bent.y) * plant.scale, node.turn, autumn);
}
