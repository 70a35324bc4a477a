// The functions that Rust calls. src/ffi.rs documents the data.
#pragma once

#include <Standard_Failure.hxx>
#include <TopoDS_Shape.hxx>
#include <array>
#include <memory>
#include <stdexcept>
#include <string>

#include "rust/cxx.h"

namespace rust::behavior {
// The kernel's exceptions do not derive from std::exception.
template <typename Try, typename Fail>
static void trycatch(Try&& work, Fail&& fail) noexcept try {
  work();
} catch (const Standard_Failure& failure) {
  fail((std::string(failure.DynamicType()->Name()) + " " + failure.GetMessageString()).c_str());
} catch (const std::exception& failure) {
  fail(failure.what());
} catch (...) {
  fail("unknown kernel failure");
}
}  // namespace rust::behavior

namespace brepress {

struct FlatBody;
struct FlatDocument;
struct Inertia;
struct Measures;
enum class Format : uint8_t;
enum class Boolean : uint8_t;

using Owned = std::unique_ptr<TopoDS_Shape>;
using Path = rust::Slice<const uint8_t>;

int32_t take_standard_streams();

FlatBody flatten(const TopoDS_Shape& shape);
Owned assemble(const FlatBody& body);

FlatDocument read(Path path, Format format, bool is_staged);
FlatBody heal(rust::Slice<const uint8_t> step_text);
void write(const FlatDocument& document, Path path, Format format);

rust::String defect(const TopoDS_Shape& shape);
Measures measure(const TopoDS_Shape& shape);
rust::Vec<Inertia> inertias(const TopoDS_Shape& shape);

Owned outline(rust::Slice<const double> corners);
Owned disc(double radius);
Owned ball(double radius);
Owned extrude(const TopoDS_Shape& shape, const std::array<double, 3>& by);
Owned revolve(const TopoDS_Shape& shape, double angle);
Owned transform(const TopoDS_Shape& shape, const std::array<double, 12>& rows);
Owned to_splines(const TopoDS_Shape& shape);
Owned combine(const TopoDS_Shape& a, const TopoDS_Shape& b, Boolean how, double gap);
Owned combine_all(const TopoDS_Shape& a, const TopoDS_Shape& tools, Boolean how);
Owned compound();
void add(TopoDS_Shape& compound, const TopoDS_Shape& shape);
Owned defeature(const FlatBody& body, rust::Slice<const uint32_t> faces);
rust::Vec<double> edge_middles(const TopoDS_Shape& shape);
Owned blend(const TopoDS_Shape& shape, rust::Slice<const uint32_t> edges, double size, bool flat);

Owned sew(const TopoDS_Shape& shape, double gap);
Owned enclose(const TopoDS_Shape& faces, double gap);
Owned split(const TopoDS_Shape& shape, const TopoDS_Shape& more, double gap);
Owned cells(const TopoDS_Shape& shape, const TopoDS_Shape& more, double gap);
Owned merge(const TopoDS_Shape& shape);
Owned thicken(const TopoDS_Shape& face, double thickness);

}  // namespace brepress
