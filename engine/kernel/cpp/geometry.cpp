// Curves and surfaces as lists of numbers, without loss. Each starts with its tag.
//
//   curves    line: origin, direction          circle, parabola: origin, x, y, size
//             ellipse, hyperbola: origin, x, y, two radii
//             spline: basis, then x y z weight of each pole
//             offset: distance, direction, curve
//   surfaces  plane: frame                     cylinder, sphere: frame, radius
//             cone: frame, radius, angle       torus: frame, two radii
//             spline: u basis, v basis, poles by rows of constant u
//             extrusion: direction, curve      revolution: origin, axis, curve
//             offset: distance, surface
//
// A frame is origin, x, y, z. A basis is degree, periodic, pole count, knot count, knots with repeats.
// A curve in parameter space is a curve with z = 0. Trimming is left to the topology, and Bezier
// forms become the equal B-spline.
#include <Geom2dConvert.hxx>
#include <Geom2d_BSplineCurve.hxx>
#include <Geom2d_BezierCurve.hxx>
#include <Geom2d_Circle.hxx>
#include <Geom2d_Ellipse.hxx>
#include <Geom2d_Hyperbola.hxx>
#include <Geom2d_Line.hxx>
#include <Geom2d_OffsetCurve.hxx>
#include <Geom2d_Parabola.hxx>
#include <Geom2d_TrimmedCurve.hxx>
#include <GeomConvert.hxx>
#include <Geom_BSplineCurve.hxx>
#include <Geom_BSplineSurface.hxx>
#include <Geom_BezierCurve.hxx>
#include <Geom_BezierSurface.hxx>
#include <Geom_Circle.hxx>
#include <Geom_ConicalSurface.hxx>
#include <Geom_CylindricalSurface.hxx>
#include <Geom_Ellipse.hxx>
#include <Geom_Hyperbola.hxx>
#include <Geom_Line.hxx>
#include <Geom_OffsetCurve.hxx>
#include <Geom_OffsetSurface.hxx>
#include <Geom_Parabola.hxx>
#include <Geom_Plane.hxx>
#include <Geom_RectangularTrimmedSurface.hxx>
#include <Geom_SphericalSurface.hxx>
#include <Geom_SurfaceOfLinearExtrusion.hxx>
#include <Geom_SurfaceOfRevolution.hxx>
#include <Geom_ToroidalSurface.hxx>
#include <Geom_TrimmedCurve.hxx>

#include "internal.h"

namespace brepress {
namespace {

enum CurveTag { kLine, kCircle, kEllipse, kHyperbola, kParabola, kSpline, kOffsetCurve };
enum SurfaceTag { kPlane, kCylinder, kCone, kSphere, kTorus, kPatch, kExtrusion, kRevolution, kOffset };

struct Basis {
  int degree;
  bool periodic;
  int poles;
  TColStd_Array1OfReal knots;
  TColStd_Array1OfInteger repeats;
};

class Cursor {
 public:
  Cursor(const Numbers& numbers, int32_t offset) : numbers_(numbers), at_(offset) {}

  double number() { return numbers_.at(at_++); }
  int count() { return static_cast<int>(number()); }
  gp_XYZ xyz() { return gp_XYZ{number(), number(), number()}; }

  gp_Ax3 frame() {
    const gp_XYZ origin = xyz(), x = xyz(), y = xyz(), z = xyz();
    gp_Ax3 frame(origin, z, x);
    if (frame.YDirection().XYZ().Dot(y) < 0) frame.YReverse();
    return frame;
  }

  Basis basis() {
    const int degree = count(), periodic = count(), poles = count();
    std::vector<double> flat(count());
    for (double& knot : flat) knot = number();
    // A periodic sequence runs past its period at both ends.
    const double low = flat.at(periodic ? degree : 0),
                 high = flat.at(flat.size() - 1 - (periodic ? degree : 0));
    std::vector<std::pair<double, int>> distinct;
    for (double knot : flat) {
      if (knot < low || knot > high) continue;
      if (distinct.empty() || distinct.back().first != knot) distinct.emplace_back(knot, 0);
      distinct.back().second++;
    }
    const int size = distinct.size();
    Basis basis{degree, periodic != 0, poles, TColStd_Array1OfReal(1, size),
                TColStd_Array1OfInteger(1, size)};
    for (int i = 0; i < size; i++) std::tie(basis.knots(i + 1), basis.repeats(i + 1)) = distinct[i];
    return basis;
  }

 private:
  const Numbers& numbers_;
  size_t at_;
};

// The kernel's classes for curves in space, and below for curves in parameter space.
struct Space {
  using Curve = Geom_Curve;
  using Line = Geom_Line;
  using Conic = Geom_Conic;
  using Circle = Geom_Circle;
  using Ellipse = Geom_Ellipse;
  using Hyperbola = Geom_Hyperbola;
  using Parabola = Geom_Parabola;
  using Bezier = Geom_BezierCurve;
  using Spline = Geom_BSplineCurve;
  using Offset = Geom_OffsetCurve;
  using Trimmed = Geom_TrimmedCurve;
  using Convert = GeomConvert;
  using Point = gp_Pnt;
  using Direction = gp_Dir;
  static gp_XYZ lower(const gp_XYZ& xyz) { return xyz; }
  static gp_Ax2 axes(const gp_XYZ& o, const gp_XYZ& x, const gp_XYZ& y) { return {o, x.Crossed(y), x}; }
  static gp_Dir side(const Offset& curve) { return curve.Direction(); }
  static Curve* offset(const Handle(Curve) & basis, double by, const gp_XYZ& side) {
    return new Offset(basis, by, side, true);
  }
};

struct Parameters {
  using Curve = Geom2d_Curve;
  using Line = Geom2d_Line;
  using Conic = Geom2d_Conic;
  using Circle = Geom2d_Circle;
  using Ellipse = Geom2d_Ellipse;
  using Hyperbola = Geom2d_Hyperbola;
  using Parabola = Geom2d_Parabola;
  using Bezier = Geom2d_BezierCurve;
  using Spline = Geom2d_BSplineCurve;
  using Offset = Geom2d_OffsetCurve;
  using Trimmed = Geom2d_TrimmedCurve;
  using Convert = Geom2dConvert;
  using Point = gp_Pnt2d;
  using Direction = gp_Dir2d;
  static gp_XY lower(const gp_XYZ& xyz) { return {xyz.X(), xyz.Y()}; }
  static gp_Ax22d axes(const gp_XYZ& o, const gp_XYZ& x, const gp_XYZ& y) {
    return {gp_Pnt2d(lower(o)), gp_Dir2d(lower(x)), gp_Dir2d(lower(y))};
  }
  static gp_Dir side(const Offset&) { return gp::DZ(); }
  static Curve* offset(const Handle(Curve) & basis, double by, const gp_XYZ&) {
    return new Offset(basis, by, true);
  }
};

void put_one(Numbers& out, double value) { out.push_back(value); }
template <class... Values>
void put(Numbers& out, const Values&... values);
void put_one(Numbers& out, const gp_Pnt& p) { put(out, p.X(), p.Y(), p.Z()); }
void put_one(Numbers& out, const gp_Dir& d) { put(out, d.X(), d.Y(), d.Z()); }
void put_one(Numbers& out, const gp_Pnt2d& p) { put(out, p.X(), p.Y(), 0); }
void put_one(Numbers& out, const gp_Dir2d& d) { put(out, d.X(), d.Y(), 0); }
void put_one(Numbers& out, const gp_Ax2& a) { put(out, a.Location(), a.XDirection(), a.YDirection()); }
void put_one(Numbers& out, const gp_Ax22d& a) { put(out, a.Location(), a.XDirection(), a.YDirection()); }
void put_one(Numbers& out, const gp_Ax3& a) {
  put(out, a.Location(), a.XDirection(), a.YDirection(), a.Direction());
}
void put_one(Numbers& out, const TColStd_Array1OfReal& knots) {
  put(out, knots.Length());
  for (double knot : knots) put(out, knot);
}
template <class... Values>
void put(Numbers& out, const Values&... values) {
  (put_one(out, values), ...);
}

template <class To, class From>
const To* as(const opencascade::handle<From>& geometry) {
  return dynamic_cast<const To*>(geometry.get());
}

template <class In>
void put_any_curve(Numbers& out, const opencascade::handle<typename In::Curve>& curve) {
  if (auto c = as<typename In::Trimmed>(curve)) return put_any_curve<In>(out, c->BasisCurve());
  if (as<typename In::Bezier>(curve)) return put_any_curve<In>(out, In::Convert::CurveToBSplineCurve(curve));
  if (auto c = as<typename In::Line>(curve)) {
    return put(out, kLine, c->Position().Location(), c->Position().Direction());
  }
  if (auto c = as<typename In::Circle>(curve)) return put(out, kCircle, c->Position(), c->Radius());
  if (auto c = as<typename In::Ellipse>(curve)) {
    return put(out, kEllipse, c->Position(), c->MajorRadius(), c->MinorRadius());
  }
  if (auto c = as<typename In::Hyperbola>(curve)) {
    return put(out, kHyperbola, c->Position(), c->MajorRadius(), c->MinorRadius());
  }
  if (auto c = as<typename In::Parabola>(curve)) return put(out, kParabola, c->Position(), c->Focal());
  if (auto c = as<typename In::Spline>(curve)) {
    put(out, kSpline, c->Degree(), c->IsPeriodic(), c->NbPoles(), c->KnotSequence());
    for (int i = 1; i <= c->NbPoles(); i++) put(out, c->Pole(i), c->Weight(i));
    return;
  }
  if (auto c = as<typename In::Offset>(curve)) {
    put(out, kOffsetCurve, c->Offset(), In::side(*c));
    return put_any_curve<In>(out, c->BasisCurve());
  }
  throw std::runtime_error("a curve of an unknown type");
}

template <class In>
opencascade::handle<typename In::Curve> get_any_curve(Cursor& in) {
  const int tag = in.count();
  if (tag == kLine) {
    const typename In::Point origin(In::lower(in.xyz()));
    return new typename In::Line(origin, typename In::Direction(In::lower(in.xyz())));
  }
  if (tag == kSpline) {
    const Basis b = in.basis();
    NCollection_Array1<typename In::Point> poles(1, b.poles);
    TColStd_Array1OfReal weights(1, b.poles);
    for (int i = 1; i <= b.poles; i++) {
      poles(i) = In::lower(in.xyz());
      weights(i) = in.number();
    }
    return new typename In::Spline(poles, weights, b.knots, b.repeats, b.degree, b.periodic);
  }
  if (tag == kOffsetCurve) {
    const double distance = in.number();
    const gp_XYZ side = in.xyz();
    return In::offset(get_any_curve<In>(in), distance, side);
  }
  const gp_XYZ origin = in.xyz(), x = in.xyz(), y = in.xyz();
  const auto axes = In::axes(origin, x, y);
  const double size = in.number();
  if (tag == kCircle) return new typename In::Circle(axes, size);
  if (tag == kParabola) return new typename In::Parabola(axes, size);
  if (tag == kEllipse) return new typename In::Ellipse(axes, size, in.number());
  return new typename In::Hyperbola(axes, size, in.number());
}

void put_any_surface(Numbers& out, const Handle(Geom_Surface) & surface) {
  if (auto s = as<Geom_RectangularTrimmedSurface>(surface)) return put_any_surface(out, s->BasisSurface());
  if (as<Geom_BezierSurface>(surface)) {
    return put_any_surface(out, GeomConvert::SurfaceToBSplineSurface(surface));
  }
  if (auto s = as<Geom_Plane>(surface)) return put(out, kPlane, s->Position());
  if (auto s = as<Geom_CylindricalSurface>(surface)) return put(out, kCylinder, s->Position(), s->Radius());
  if (auto s = as<Geom_SphericalSurface>(surface)) return put(out, kSphere, s->Position(), s->Radius());
  if (auto s = as<Geom_ConicalSurface>(surface)) {
    return put(out, kCone, s->Position(), s->RefRadius(), s->SemiAngle());
  }
  if (auto s = as<Geom_ToroidalSurface>(surface)) {
    return put(out, kTorus, s->Position(), s->MajorRadius(), s->MinorRadius());
  }
  if (auto s = as<Geom_BSplineSurface>(surface)) {
    put(out, kPatch, s->UDegree(), s->IsUPeriodic(), s->NbUPoles(), s->UKnotSequence());
    put(out, s->VDegree(), s->IsVPeriodic(), s->NbVPoles(), s->VKnotSequence());
    for (int i = 1; i <= s->NbUPoles(); i++) {
      for (int j = 1; j <= s->NbVPoles(); j++) put(out, s->Pole(i, j), s->Weight(i, j));
    }
    return;
  }
  if (auto s = as<Geom_SurfaceOfLinearExtrusion>(surface)) {
    put(out, kExtrusion, s->Direction());
    return put_any_curve<Space>(out, s->BasisCurve());
  }
  if (auto s = as<Geom_SurfaceOfRevolution>(surface)) {
    put(out, kRevolution, s->Location(), s->Direction());
    return put_any_curve<Space>(out, s->BasisCurve());
  }
  if (auto s = as<Geom_OffsetSurface>(surface)) {
    put(out, kOffset, s->Offset());
    return put_any_surface(out, s->BasisSurface());
  }
  throw std::runtime_error("a surface of an unknown type");
}

Handle(Geom_Surface) get_any_surface(Cursor& in) {
  const int tag = in.count();
  if (tag == kPatch) {
    const Basis u = in.basis(), v = in.basis();
    TColgp_Array2OfPnt poles(1, u.poles, 1, v.poles);
    TColStd_Array2OfReal weights(1, u.poles, 1, v.poles);
    for (int i = 1; i <= u.poles; i++) {
      for (int j = 1; j <= v.poles; j++) {
        poles(i, j) = in.xyz();
        weights(i, j) = in.number();
      }
    }
    return new Geom_BSplineSurface(poles, weights, u.knots, v.knots, u.repeats, v.repeats, u.degree, v.degree,
                                   u.periodic, v.periodic);
  }
  if (tag == kExtrusion) {
    const gp_Dir direction = in.xyz();
    return new Geom_SurfaceOfLinearExtrusion(get_any_curve<Space>(in), direction);
  }
  if (tag == kRevolution) {
    const gp_Ax1 axis{in.xyz(), in.xyz()};
    return new Geom_SurfaceOfRevolution(get_any_curve<Space>(in), axis);
  }
  if (tag == kOffset) {
    const double distance = in.number();
    return new Geom_OffsetSurface(get_any_surface(in), distance, true);
  }
  const gp_Ax3 frame = in.frame();
  if (tag == kPlane) return new Geom_Plane(frame);
  const double radius = in.number();
  if (tag == kCylinder) return new Geom_CylindricalSurface(frame, radius);
  if (tag == kSphere) return new Geom_SphericalSurface(frame, radius);
  if (tag == kCone) return new Geom_ConicalSurface(frame, in.number(), radius);
  return new Geom_ToroidalSurface(frame, radius, in.number());
}

template <class Geometry>
int32_t append(Numbers& numbers, const Geometry& geometry, void (*put_any)(Numbers&, const Geometry&)) {
  if (geometry.IsNull()) return -1;
  const int32_t offset = numbers.size();
  put_any(numbers, geometry);
  return offset;
}

}  // namespace

int32_t put_curve(Numbers& numbers, const Handle(Geom_Curve) & curve) {
  return append(numbers, curve, put_any_curve<Space>);
}

int32_t put_pcurve(Numbers& numbers, const Handle(Geom2d_Curve) & curve) {
  return append(numbers, curve, put_any_curve<Parameters>);
}

int32_t put_surface(Numbers& numbers, const Handle(Geom_Surface) & surface) {
  return append(numbers, surface, put_any_surface);
}

Handle(Geom_Curve) get_curve(const Numbers& numbers, int32_t offset) {
  Cursor in(numbers, offset);
  return get_any_curve<Space>(in);
}

Handle(Geom2d_Curve) get_pcurve(const Numbers& numbers, int32_t offset) {
  Cursor in(numbers, offset);
  return get_any_curve<Parameters>(in);
}

Handle(Geom_Surface) get_surface(const Numbers& numbers, int32_t offset) {
  Cursor in(numbers, offset);
  return get_any_surface(in);
}

}  // namespace brepress
