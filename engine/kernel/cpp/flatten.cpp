// A kernel shape as flat tables, with every location baked into the geometry.
#include <BRepAdaptor_Surface.hxx>
#include <BRepLib.hxx>
#include <BRep_Tool.hxx>
#include <GeomLib.hxx>
#include <Precision.hxx>
#include <TopExp.hxx>
#include <TopTools_DataMapOfShapeInteger.hxx>
#include <TopoDS.hxx>
#include <TopoDS_Iterator.hxx>

#include "internal.h"

namespace brepress {
namespace {

class Flattener {
 public:
  explicit Flattener(const FaceNotes& notes) : notes_(notes) {}

  void add(const TopoDS_Shape& shape, int32_t solid, int32_t shell) {
    switch (shape.ShapeType()) {
      case TopAbs_FACE:
        return add_face(TopoDS::Face(shape), shell);
      case TopAbs_EDGE:
        add_edge(TopoDS::Edge(shape));
        return;
      case TopAbs_VERTEX:
        add_vertex(TopoDS::Vertex(shape));
        return;
      case TopAbs_SOLID:
        // Solids that touch get edges of their own, so that each is a manifold.
        edges_.Clear();
        vertices_.Clear();
        solid = solids_++;
        break;
      case TopAbs_SHELL:
        shell = body.shells.size();
        body.shells.push_back(solid);
        break;
      default:
        break;
    }
    for (TopoDS_Iterator child(shape); child.More(); child.Next()) add(child.Value(), solid, shell);
  }

  FlatBody body;

 private:
  uint32_t add_point(const gp_Pnt& point, double tolerance) {
    body.vertices.push_back({{point.X(), point.Y(), point.Z()}, tolerance});
    return body.vertices.size() - 1;
  }

  uint32_t add_vertex(const TopoDS_Vertex& vertex) {
    if (const int* known = vertices_.Seek(vertex)) return *known;
    return *vertices_.Bound(vertex, add_point(BRep_Tool::Pnt(vertex), BRep_Tool::Tolerance(vertex)));
  }

  uint32_t add_edge(const TopoDS_Edge& edge) {
    if (const int* known = edges_.Seek(edge)) return *known;
    FlatEdge flat{-1, {}, 0, 0, BRep_Tool::Tolerance(edge)};
    Handle(Geom_Curve) curve;
    if (!BRep_Tool::Degenerated(edge)) {
      BRepLib::BuildCurve3d(edge);
      curve = BRep_Tool::Curve(edge, flat.range[0], flat.range[1]);
      flat.curve = put_curve(body.numbers, curve);
    }
    BRep_Tool::Range(edge, flat.range[0], flat.range[1]);
    TopoDS_Vertex start, end;
    TopExp::Vertices(TopoDS::Edge(edge.Oriented(TopAbs_FORWARD)), start, end);
    const auto bound = [&](const TopoDS_Vertex& vertex, double at) {
      if (!vertex.IsNull()) return add_vertex(vertex);
      if (curve.IsNull()) throw std::runtime_error("an edge has neither a curve nor ends");
      return add_point(curve->Value(at), flat.tolerance);
    };
    flat.start = bound(start, flat.range[0]);
    flat.end = bound(end, flat.range[1]);
    body.edges.push_back(flat);
    return *edges_.Bound(edge, body.edges.size() - 1);
  }

  // The result shares its parameter with the edge's curve in space.
  int32_t add_pcurve(const TopoDS_Edge& edge, const TopoDS_Face& face, std::array<double, 2> range) {
    double first, last;
    Handle(Geom2d_Curve) curve = BRep_Tool::CurveOnSurface(edge, face, first, last);
    if (!curve.IsNull() && Abs(first - range[0]) + Abs(last - range[1]) > Precision::PConfusion()) {
      const Handle(Geom2d_Curve) shifted = curve;
      GeomLib::SameRange(Precision::PConfusion(), shifted, first, last, range[0], range[1], curve);
    }
    return put_pcurve(body.numbers, curve);
  }

  void add_face(const TopoDS_Face& face, int32_t shell) {
    const Handle(Geom_Surface) surface = BRep_Tool::Surface(face);
    if (surface.IsNull()) throw std::runtime_error("a face is a mesh, with no exact surface");
    const auto colour = notes_.colours.find(face.TShape().get());
    const auto source = notes_.sources.find(face.TShape().get());
    FlatFace flat{put_surface(body.numbers, surface),
                  face.Orientation() == TopAbs_REVERSED,
                  BRep_Tool::Tolerance(face),
                  {},
                  shell,
                  colour == notes_.colours.end() ? -1 : colour->second,
                  source == notes_.sources.end() ? 0 : source->second};
    const TopoDS_Face sided = TopoDS::Face(face.Oriented(flat.reversed ? TopAbs_REVERSED : TopAbs_FORWARD));
    // On a plane the curve in space says everything.
    const bool planar = BRepAdaptor_Surface(face, false).GetType() == GeomAbs_Plane;
    for (TopoDS_Iterator wire(sided); wire.More(); wire.Next()) {
      if (wire.Value().ShapeType() != TopAbs_WIRE) continue;
      FlatLoop loop;
      for (TopoDS_Iterator use(wire.Value()); use.More(); use.Next()) {
        const TopoDS_Edge& edge = TopoDS::Edge(use.Value());
        const uint32_t index = add_edge(edge);
        // An edge drawn on a face bounds nothing, and is kept as a loose one.
        if (edge.Orientation() != TopAbs_FORWARD && edge.Orientation() != TopAbs_REVERSED) continue;
        const bool derived = planar && body.edges[index].curve >= 0;
        const int32_t pcurve = derived ? -1 : add_pcurve(edge, sided, body.edges[index].range);
        loop.coedges.push_back({index, edge.Orientation() == TopAbs_FORWARD, pcurve});
      }
      if (!loop.coedges.empty()) flat.loops.push_back(std::move(loop));
    }
    body.faces.push_back(std::move(flat));
  }

  const FaceNotes& notes_;
  TopTools_DataMapOfShapeInteger vertices_, edges_;
  int32_t solids_ = 0;
};

}  // namespace

FlatBody flatten_with(const TopoDS_Shape& shape, const FaceNotes& notes) {
  Flattener flattener(notes);
  if (!shape.IsNull()) flattener.add(shape, -1, -1);
  return std::move(flattener.body);
}

FlatBody flatten(const TopoDS_Shape& shape) { return flatten_with(shape, {}); }

}  // namespace brepress
