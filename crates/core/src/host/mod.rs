//! What a *host* needs of the engine besides the crate's root: the Bevy plugin, its studio and its command.
//!
//! Each module is one subject. The traits add methods to the root's types.
//!
//! These items follow the needs of `bevy_lsystem`, and may change in any release. If you use them, pin this crate's version.

mod editor_support;
mod extensions;
#[cfg(feature = "procgen")]
mod scripts_support;

pub use extensions::{EngineExt, ErrorExt, GrammarExt, LimitsExt, SkeletonExt};

/// A finished plant, and what it takes to draw one and to keep it between runs.
pub mod bake {
    pub use crate::bake::on_disk::{forest_variants, texture_files};
    pub use crate::bake::{
        BakedMaterial, BakedMesh, BakedPlant, Baker, CARD_BITS, CutSource, FullSurfaces, GeneratedTexture,
        MaterialKind, Measures, Meshes, Model, ModelMaterial, ModelMesh, ModelShape, NearCard, NearTwigs, Parts,
        TWIG_PIXELS, TextureFiles, Vertices,
    };
    pub use crate::cache::{Cache, Fetch, Key, ShippedFiles};
    pub use crate::engine::pictures::check_pictures;
    pub use crate::mesh::falling::FARTHEST_DRIFT;
    pub use crate::mesh::levels::impostor::{ATLAS_MIPS, ATLAS_SIZE, Impostor, MeanColors};
    pub use crate::mesh::levels::{Cylinder, IMPOSTOR, LevelSet, TwigAtlas};
    pub use crate::mesh::texture::file::{fill_clear_texels, halved};
    pub use crate::mesh::texture::{ALPHA_CUTOFF, Look, MOST_TRANSMISSION, Maps, Texture, alpha_boost, files_of};
    pub use crate::shader_constants::{SHADER_CONSTANTS, ShaderValue};
}

/// Where a forest's plants stand.
pub mod forest {
    pub use crate::forest::appearance::{Appearance, GrassSample};
    pub use crate::forest::changes::{
        AreaChange, Changes, Content, Cut, Effect, Extremes, Fact, FactId, ForestSaveError, Identity, Journal,
        MOST_DATA, PLANTED, Piece, PieceRecord, PlantFact, PlantId, PlantRecord, Pose, Source,
    };
    pub use crate::forest::cover::CROWN_DENSITY;
    pub use crate::forest::description::variant_overrides;
    pub use crate::forest::fields::{FieldFunction, Fields};
    pub use crate::forest::file::{Entry, ForestFile, UNNAMED_FOREST};
    pub use crate::forest::gltf::GltfOutline;
    pub use crate::forest::grid::cells_in;
    pub use crate::forest::ground::{Ground, Triangles};
    pub use crate::forest::layer::{Placed, ScatterLayer, VariantSize};
    pub use crate::forest::maps::{Map, Maps};
    pub use crate::forest::placer::PlantPlacer;
    pub use crate::forest::region::Region;
    pub use crate::forest::scatter::{FILL, Scatter};
}

/// The air, and the rigs that it moves.
pub mod wind {
    pub use crate::mechanics::strength::Mechanics;
    pub use crate::sway::air::{Air, Pusher, Zone, sane_velocity};
    pub use crate::sway::bounds::Bounds;
    pub use crate::sway::cut_loads::{CutLoad, CutRange, MOST_CUT_LOADS};
    pub use crate::sway::ease::Eased;
    pub use crate::sway::field::{
        Field, LOCAL_WIND_SLOTS, MOST_GUSTS, MOST_PUSHERS, MOST_STRIKES, MOST_ZONES, PATTERN, PATTERN_SIZE, band_of,
    };
    pub use crate::sway::landscape::Landscape;
    pub use crate::sway::lean::STEM_HEIGHT;
    pub use crate::sway::pose::{Pose, grown};
    pub use crate::sway::poser::{Poser, Stance};
    pub use crate::sway::rig::{Rig, WIDTH, node_of};
    pub use crate::sway::sample::{PlantTraits, phase_at, pusher_force};
    pub use crate::sway::shelter::{SHELTER_SIDE, ShelterMap};
    pub use crate::sway::strongest::StrongestForce;
    pub use crate::sway::texels::{HEADER_TEXELS, Header, ImpostorFrame, Texel};
}

/// Wood as a thing to hit, cut, drop and break.
pub mod wood {
    pub use crate::wood::anatomy::Anatomy;
    pub use crate::wood::beam::Beam;
    pub use crate::wood::branches::BoxRay;
    pub use crate::wood::fall::{Body, Launch};
    pub use crate::wood::portion::{BROKEN_AT, Face, Portion, UPROOTED_AT};
    pub use crate::wood::ray::Ray;
    pub use crate::wood::solid::{Solid, capsule, heading_of};
    pub use crate::wood::spot::Spot;
    pub use crate::wood::stress::{Load, Toughness};
    pub use crate::wood::target::{Hit, Target};
    pub use crate::wood::timber::MOST_LOGS;
}

/// Reading grammars from files that the host fetches.
pub mod files {
    pub use crate::formats::{Dependencies, read_entries};
    pub use crate::grammar::attachments::is_art;
    pub use crate::grammar::includes::{Open, SMALLEST_FILE, sibling};
    pub use crate::references::{SpeciesTexts, find_species, open_plant};
}

/// Limits, threads and pauses.
pub mod work {
    pub use crate::job::{Excess, Limit, Pause, Workers, without_pauses};
}

/// Numbers that a host must work out as the engine does.
pub mod math {
    pub use crate::corners::corners_of;
    pub use crate::grammar::random::Draws;
    pub use crate::mesh::texture::smoothstep;
}

/// What a script's symbols stand for in a scene.
#[cfg(feature = "procgen")]
pub mod scripts {
    pub use super::scripts_support::*;
    pub use crate::procgen::files::includes;
    pub use crate::procgen::props::Prop;
    pub use crate::procgen::solids::Solids;
}

/// What an editor shows of the language, and how it saves.
pub mod editor {
    pub use super::editor_support::*;
    #[cfg(feature = "export")]
    pub use crate::export::{thumbnail, whole::write as write_whole};
    pub use crate::grammar::builtins::{BUILTINS, Builtin};
    pub use crate::grammar::settings::{SETTINGS, Setting, setting_index};
    pub use crate::grammar::source::guess_encoding;
}
