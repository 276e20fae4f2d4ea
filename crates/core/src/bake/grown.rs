//! Bakes a plant that a grammar has grown.

use super::{BakedMaterial, BakedMesh, BakedPlant, Baker, MaterialKind, Meshes, Parts, TextureFiles};
use crate::engine::Engine;
use crate::grammar::Error;
use crate::grammar::attachments::decode;
use crate::grammar::organs::NO_KIND;
use crate::job::Stop;
use crate::mesh::crown::Crown;
use crate::mesh::levels::{Level, LevelSet, Levels, levels};
use crate::mesh::texture::Texture;
use crate::mesh::texture::mip::Sampler;
use crate::mesh::{Geometry, Purpose, Surface, budget, mesh_along};
use crate::turtle::Skeleton;

pub(super) async fn bake(
    baker: &Baker,
    engine: &Engine,
    skeleton: Skeleton,
    parts: Parts,
    files: &TextureFiles,
) -> Result<BakedPlant, Error> {
    let (job, origin) = (engine.job(), skeleton.origin.clone());
    let explain = |stage| {
        let origin = &origin;
        move |stop| origin.explain(stop, stage, "steps", "")
    };
    job.pause().await;
    let stage = if parts.rig { "the rig" } else { "the mesh" };
    let mut plant = BakedPlant::new(skeleton, parts.levels(), &job).map_err(explain(stage))?;

    // 1. The full plant, and for a scene the shade of its crown.
    let (mut full, crown) = match parts.meshes {
        Meshes::None => (Geometry { surfaces: Vec::new() }, None),
        Meshes::Bare => (mesh_along(&plant.skeleton, &plant.axes, Purpose::ALONE, &job)?, None),
        Meshes::InScene(_) => {
            let full = mesh_along(&plant.skeleton, &plant.axes, Purpose::IN_SCENE, &job)?;
            job.pause().await;
            (full, Some(Crown::new(&plant.skeleton)))
        }
    };
    // 2. A material for each of its surfaces.
    for surface in &mut full.surfaces {
        job.proceed().map_err(explain(stage))?;
        job.pause().await;
        if let Some(crown) = &crown {
            crown.shade(surface);
        }
        let Surface { part, kind: organ_kind, double_sided, cutout, .. } = *surface;
        plant.materials.push(BakedMaterial { part, organ_kind, double_sided, cutout, kind: MaterialKind::Grown(None) });
    }
    if parts.textures {
        baker.add_textures(engine, &mut plant).await?;
    }
    // 3. The coarser levels, which are fitted to the full plant.
    let coarser = match (parts.levels(), &crown) {
        (Some(set), Some(crown)) => fit_levels(engine, &plant, (&full, crown), set, files).await,
        _ => Ok(None),
    };
    let mut coarser = coarser.map_err(explain("the levels of detail"))?;
    // 4. Any level that is over the budget gives way to a mesh that is not.
    let purpose = if crown.is_some() { Purpose::IN_SCENE } else { Purpose::ALONE };
    if let Some(lean) = budget::within(&plant.skeleton, &plant.axes, (&full, purpose), &job)? {
        full = lean;
        if let Some(crown) = &crown {
            full.surfaces.iter_mut().for_each(|surface| crown.shade(surface));
        }
        let levels = coarser.iter_mut().flat_map(|coarser| &mut coarser.meshes);
        for level in levels.filter(|level| level.triangle_count() > full.triangle_count()) {
            *level = Level { geometry: full.clone(), cards: Vec::new() };
        }
    }
    for surface in full.surfaces {
        let material = material_of(&surface, &plant.materials);
        plant.meshes.extend(material.map(|material| BakedMesh { levels: 0..1, material, surface, joints: Vec::new() }));
    }
    if let Some(coarser) = coarser {
        add_levels(&mut plant, coarser);
    }
    // 5. The rig, which has nodes for each level.
    if parts.rig {
        job.pause().await;
        plant.add_rig(&job).map_err(explain("the rig"))?;
    }
    if parts.are_drawn() {
        baker.add_near_twigs(engine, &mut plant).await?;
    }
    Ok(plant)
}

/// The index of the material that a surface of any level has, unless it is twig cards.
fn material_of(surface: &Surface, materials: &[BakedMaterial]) -> Option<usize> {
    materials.iter().position(|material| {
        matches!(material.kind, MaterialKind::Grown(_))
            && (material.part, material.organ_kind) == (surface.part, surface.kind)
    })
}

async fn fit_levels(
    engine: &Engine,
    plant: &BakedPlant,
    full: (&Geometry, &Crown),
    set: LevelSet,
    files: &TextureFiles,
) -> Result<Option<Levels>, Stop> {
    let sampler = |material: &BakedMaterial| {
        // A file that cannot be read is reported by whoever loads it for drawing.
        let from_file = files
            .get(&material.part)
            .filter(|_| material.takes_named_files())
            .and_then(|bytes| decode(bytes, engine.limits()).ok());
        let texture = match (from_file, &material.kind) {
            (Some(picture), _) => Texture::of(picture.into_rgba8()),
            (None, MaterialKind::Grown(Some(generated))) => generated.maps.color.clone(),
            (None, _) => return None,
        };
        Some(Sampler::new(texture))
    };
    let samplers: Vec<_> = plant.materials.iter().map(sampler).collect();
    let picture = |surface: &Surface| samplers[material_of(surface, &plant.materials)?].as_ref();
    levels(&plant.skeleton, &plant.axes, full, &picture, set.transitions(), &engine.job()).await
}

fn add_levels(plant: &mut BakedPlant, Levels { meshes, atlases, impostor }: Levels) {
    let first_of_cards = plant.materials.len();
    plant.materials.extend(atlases.into_iter().map(|atlas| BakedMaterial {
        part: atlas.part,
        organ_kind: NO_KIND,
        double_sided: true,
        cutout: true,
        kind: MaterialKind::TwigCards(atlas),
    }));
    plant.impostor = Some((meshes.len() as u8 + 1, impostor));
    for (index, level) in (1..).zip(meshes) {
        let materials = &plant.materials;
        let plain = level.geometry.surfaces.into_iter().map(|surface| (material_of(&surface, materials), surface));
        let cards = level.cards.into_iter().map(|cards| {
            let of_part = (first_of_cards..materials.len()).find(|&index| materials[index].part == cards.surface.part);
            (of_part, cards.surface)
        });
        plant.meshes.extend(plain.chain(cards).filter_map(|(material, surface)| {
            Some(BakedMesh { levels: index..index + 1, material: material?, surface, joints: Vec::new() })
        }));
    }
}
