"""Prints what meshio and Gmsh find in the meshes STEM.msh, .vtu, .inp and .stl, as JSON."""

import json
import sys
from collections import Counter

import gmsh
import meshio
import numpy as np


def by_meshio(path):
    mesh = meshio.read(path)
    cells, area = Counter(), 0.0
    for block in mesh.cells:
        cells[block.type] += len(block.data)
        if block.type.startswith("triangle"):
            a, b, c = (mesh.points[block.data[:, corner]] for corner in range(3))
            area += np.linalg.norm(np.cross(b - a, c - a), axis=1).sum() / 2
    data = {
        name: sorted({round(float(value), 6) for value in np.concatenate(blocks)})
        for name, blocks in mesh.cell_data.items()
    }
    return {
        "nodes": len(mesh.points),
        "cells": cells,
        "area": float(area),
        "data": data,
        "sets": list(mesh.cell_sets),
    }


def by_gmsh(path):
    gmsh.initialize(interruptible=False)
    gmsh.option.setNumber("General.Terminal", 0)
    gmsh.open(path)
    model, groups = gmsh.model, {}
    for dimension, tag in model.getPhysicalGroups():
        entities = model.getEntitiesForPhysicalGroup(dimension, tag)
        count = sum(len(tags) for entity in entities for tags in model.mesh.getElements(dimension, entity)[1])
        groups[model.getPhysicalName(dimension, tag)] = count
    triangles = np.concatenate(model.mesh.getElements(2)[1])
    worst = model.mesh.getElementQualities(triangles, "minSJ").min()
    return {
        "nodes": len(model.mesh.getNodes()[0]),
        "groups": groups,
        "jacobian": worst,
        "views": len(gmsh.view.getTags()),
    }


stem = sys.argv[1]
found = {ending: by_meshio(f"{stem}.{ending}") for ending in ("msh", "vtu", "inp", "stl")}
print(json.dumps(found | {"gmsh": by_gmsh(f"{stem}.msh")}))
