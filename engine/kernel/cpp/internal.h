// What the C++ files share among themselves.
#pragma once

#include <Geom2d_Curve.hxx>
#include <Geom_Curve.hxx>
#include <Geom_Surface.hxx>
#include <TopoDS_Face.hxx>
#include <gp_Trsf.hxx>
#include <unordered_map>
#include <vector>

#include "brepress-kernel/src/ffi.rs.h"

namespace brepress {

using Numbers = rust::Vec<double>;

// Each appends geometry to `numbers` and returns its offset.
int32_t put_curve(Numbers& numbers, const Handle(Geom_Curve) & curve);
int32_t put_pcurve(Numbers& numbers, const Handle(Geom2d_Curve) & curve);
int32_t put_surface(Numbers& numbers, const Handle(Geom_Surface) & surface);

Handle(Geom_Curve) get_curve(const Numbers& numbers, int32_t offset);
Handle(Geom2d_Curve) get_pcurve(const Numbers& numbers, int32_t offset);
Handle(Geom_Surface) get_surface(const Numbers& numbers, int32_t offset);

// What a file says about faces, whatever their location.
struct FaceNotes {
  std::unordered_map<const void*, int64_t> colours;
  std::unordered_map<const void*, uint32_t> sources;
};

FlatBody flatten_with(const TopoDS_Shape& shape, const FaceNotes& notes);

struct Assembled {
  TopoDS_Shape shape;
  std::vector<TopoDS_Face> faces;
};

Assembled assemble_with_faces(const FlatBody& body);

// Whether some face has very many holes.
bool is_crowded(const TopoDS_Shape& shape);
// The faces alone, with each crowded one as several that share its holes among them.
TopoDS_Shape in_tiles(const TopoDS_Shape& shape);
void heal_crowded_shapes_lightly();

gp_Trsf from_rows(const std::array<double, 12>& rows);
void silence_messages();

inline std::string to_string(Path path) { return std::string(path.begin(), path.end()); }

}  // namespace brepress
