// Flat tables as a kernel shape. Nothing is healed, so the checker sees exactly what the engine made.
#include <BRepLib.hxx>
#include <BRep_Builder.hxx>
#include <BRep_Tool.hxx>
#include <TopoDS.hxx>
#include <map>

#include "internal.h"

namespace brepress {
namespace {

const BRep_Builder kBuilder;

TopAbs_Orientation sense(bool forward) { return forward ? TopAbs_FORWARD : TopAbs_REVERSED; }

TopoDS_Edge make_edge(const FlatBody& body, const FlatEdge& flat,
                      const std::vector<TopoDS_Vertex>& vertices) {
  TopoDS_Edge edge;
  kBuilder.MakeEdge(edge);
  if (flat.curve >= 0) kBuilder.UpdateEdge(edge, get_curve(body.numbers, flat.curve), flat.tolerance);
  kBuilder.UpdateEdge(edge, flat.tolerance);
  kBuilder.Degenerated(edge, flat.curve < 0);
  kBuilder.Add(edge, vertices.at(flat.start).Oriented(TopAbs_FORWARD));
  kBuilder.Add(edge, vertices.at(flat.end).Oriented(TopAbs_REVERSED));
  kBuilder.Range(edge, flat.range[0], flat.range[1]);
  return edge;
}

TopoDS_Face make_face(const FlatBody& body, const FlatFace& flat, const std::vector<TopoDS_Edge>& edges) {
  TopoDS_Face face;
  kBuilder.MakeFace(face, get_surface(body.numbers, flat.surface), flat.tolerance);
  // A seam has two curves on its face: first that of its forward use.
  std::map<uint32_t, std::array<Handle(Geom2d_Curve), 2>> pcurves;
  for (const FlatLoop& loop : flat.loops) {
    TopoDS_Wire wire;
    kBuilder.MakeWire(wire);
    for (const FlatCoedge& use : loop.coedges) {
      const bool forward = use.forward != flat.reversed;
      kBuilder.Add(wire, edges.at(use.edge).Oriented(sense(forward)));
      auto& pair = pcurves[use.edge];
      if (use.pcurve >= 0) pair[forward ? 0 : 1] = get_pcurve(body.numbers, use.pcurve);
    }
    wire.Closed(BRep_Tool::IsClosed(wire));
    kBuilder.Add(face, wire);
  }
  for (const auto& [index, pair] : pcurves) {
    const TopoDS_Edge& edge = edges[index];
    const FlatEdge& data = body.edges[index];
    if (pair[0] && pair[1]) {
      kBuilder.UpdateEdge(edge, pair[0], pair[1], face, data.tolerance);
    } else if (pair[0] || pair[1]) {
      kBuilder.UpdateEdge(edge, pair[0] ? pair[0] : pair[1], face, data.tolerance);
    } else {
      BRepLib::BuildPCurveForEdgeOnPlane(edge, face);
    }
    kBuilder.Range(edge, data.range[0], data.range[1]);
  }
  face.Orientation(sense(!flat.reversed));
  return face;
}

// Edges that follow on from each other become one wire.
void add_loose_edges(const FlatBody& body, const std::vector<TopoDS_Edge>& edges,
                     std::vector<TopoDS_Shape>& to) {
  std::vector<bool> used(edges.size());
  for (const FlatFace& face : body.faces) {
    for (const FlatLoop& loop : face.loops) {
      for (const FlatCoedge& use : loop.coedges) used[use.edge] = true;
    }
  }
  TopoDS_Wire wire;
  int64_t tip = -1;
  for (size_t i = 0; i < edges.size(); i++) {
    if (used[i] || body.edges[i].curve < 0) continue;
    if (body.edges[i].start != tip) {
      kBuilder.MakeWire(wire);
      to.push_back(wire);
    }
    kBuilder.Add(wire, edges[i]);
    tip = body.edges[i].end;
  }
}

}  // namespace

Assembled assemble_with_faces(const FlatBody& body) {
  std::vector<TopoDS_Vertex> vertices;
  for (const FlatVertex& v : body.vertices) {
    kBuilder.MakeVertex(vertices.emplace_back(), gp_Pnt(v.point[0], v.point[1], v.point[2]), v.tolerance);
  }
  std::vector<TopoDS_Edge> edges;
  for (const FlatEdge& edge : body.edges) edges.push_back(make_edge(body, edge, vertices));

  Assembled result;
  std::vector<TopoDS_Shape> roots;
  std::vector<TopoDS_Shell> shells(body.shells.size());
  for (TopoDS_Shell& shell : shells) kBuilder.MakeShell(shell);
  for (const FlatFace& flat : body.faces) {
    const TopoDS_Face& face = result.faces.emplace_back(make_face(body, flat, edges));
    flat.shell < 0 ? roots.push_back(face) : kBuilder.Add(shells.at(flat.shell), face);
  }
  std::map<int32_t, TopoDS_Solid> solids;
  for (size_t i = 0; i < shells.size(); i++) {
    shells[i].Closed(BRep_Tool::IsClosed(shells[i]));
    if (body.shells[i] < 0) {
      roots.push_back(shells[i]);
      continue;
    }
    TopoDS_Solid& solid = solids[body.shells[i]];
    if (solid.IsNull()) {
      kBuilder.MakeSolid(solid);
      roots.push_back(solid);
    }
    kBuilder.Add(solid, shells[i]);
  }
  add_loose_edges(body, edges, roots);
  // Adding a vertex to an edge marks it as no longer free.
  std::copy_if(vertices.begin(), vertices.end(), std::back_inserter(roots), [](auto& v) { return v.Free(); });

  if (roots.size() == 1) {
    result.shape = roots[0];
  } else {
    TopoDS_Compound compound;
    kBuilder.MakeCompound(compound);
    for (const TopoDS_Shape& root : roots) kBuilder.Add(compound, root);
    result.shape = compound;
  }
  return result;
}

Owned assemble(const FlatBody& body) {
  return std::make_unique<TopoDS_Shape>(assemble_with_faces(body).shape);
}

}  // namespace brepress
