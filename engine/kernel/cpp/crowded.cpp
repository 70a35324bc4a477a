// Faces with very many holes. The kernel's healer and its checker compare each wire of a face with every
// other, which already takes them ten seconds on a plate with 1,000.
#include <BRepBndLib.hxx>
#include <BRep_Builder.hxx>
#include <Bnd_Box.hxx>
#include <ShapeAlgo.hxx>
#include <ShapeAlgo_AlgoContainer.hxx>
#include <ShapeAlgo_ToolContainer.hxx>
#include <ShapeFix_Face.hxx>
#include <ShapeFix_Shape.hxx>
#include <ShapeFix_Wire.hxx>
#include <TopExp_Explorer.hxx>
#include <TopoDS_Compound.hxx>
#include <TopoDS_Iterator.hxx>
#include <algorithm>

#include "internal.h"

namespace brepress {
namespace {

// Up to here the pairs cost less than the rest of the work.
constexpr int kMostWires = 200;
constexpr size_t kHolesInTile = 32;

struct BoxedWire {
  TopoDS_Shape wire;
  Bnd_Box box;
};

// The largest comes last.
std::vector<BoxedWire> wires_of(const TopoDS_Shape& face) {
  std::vector<BoxedWire> wires;
  for (TopoDS_Iterator wire(face); wire.More(); wire.Next()) {
    wires.push_back({wire.Value(), {}});
    BRepBndLib::Add(wire.Value(), wires.back().box, false);
  }
  const auto is_smaller = [](auto& a, auto& b) { return a.box.SquareExtent() < b.box.SquareExtent(); };
  std::iter_swap(std::max_element(wires.begin(), wires.end(), is_smaller), wires.end() - 1);
  return wires;
}

// Each tile has the outline, some holes, and all other holes that come near those.
void add_tiles(const TopoDS_Shape& face, TopoDS_Compound& to) {
  std::vector<BoxedWire> holes = wires_of(face);
  const TopoDS_Shape outline = holes.back().wire;
  holes.pop_back();
  for (size_t first = 0; first < holes.size(); first += kHolesInTile) {
    const size_t end = std::min(first + kHolesInTile, holes.size());
    Bnd_Box around;
    for (size_t i = first; i < end; i++) around.Add(holes[i].box);
    TopoDS_Shape tile = face.EmptyCopied();
    BRep_Builder().Add(tile, outline);
    for (size_t i = first; i < holes.size(); i++) {
      const auto is_near = [&](const BoxedWire& own) { return !own.box.IsOut(holes[i].box); };
      if (i < end ||
          (!around.IsOut(holes[i].box) && std::any_of(holes.begin() + first, holes.begin() + end, is_near))) {
        BRep_Builder().Add(tile, holes[i].wire);
      }
    }
    BRep_Builder().Add(to, tile);
  }
}

// It leaves wires that cross each other or themselves as they are. The checker then reports them.
class Healer : public ShapeFix_Shape {
  // The reader's only call that is virtual, and comes once the shape is known.
  void SetPrecision(double precision) override {
    ShapeFix_Shape::SetPrecision(precision);
    if (!is_crowded(Shape())) return;
    FixFaceTool()->FixIntersectingWiresMode() = 0;
    FixWireTool()->FixNonAdjacentIntersectingEdgesMode() = 0;
  }
};

class Healers : public ShapeAlgo_ToolContainer {
  Handle(ShapeFix_Shape) FixShape() const override { return new Healer; }
};

}  // namespace

bool is_crowded(const TopoDS_Shape& shape) {
  for (TopExp_Explorer face(shape, TopAbs_FACE); face.More(); face.Next()) {
    if (face.Current().NbChildren() > kMostWires) return true;
  }
  return false;
}

TopoDS_Shape in_tiles(const TopoDS_Shape& shape) {
  TopoDS_Compound faces;
  BRep_Builder().MakeCompound(faces);
  for (TopExp_Explorer each(shape, TopAbs_FACE); each.More(); each.Next()) {
    const TopoDS_Shape& face = each.Current();
    is_crowded(face) ? add_tiles(face, faces) : BRep_Builder().Add(faces, face);
  }
  return faces;
}

void heal_crowded_shapes_lightly() {
  ShapeAlgo::Init();
  ShapeAlgo::AlgoContainer()->SetToolContainer(new Healers);
}

}  // namespace brepress
