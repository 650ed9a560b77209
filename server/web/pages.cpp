#include "bide/web/pages.hpp"

#include <array>
#include <utility>

namespace bide::web {

// The files themselves, from bide_embed().
extern const std::string_view chart_js;
extern const std::string_view report_css;
extern const std::string_view report_html;
extern const std::string_view report_js;

namespace {

// The same JSON with no "<", so that nothing in it can end its script element.
std::string inert(std::string_view json) {
  std::string text;
  for (const char letter : json) text += letter == '<' ? "\\u003c" : std::string(1, letter);
  return text;
}

}  // namespace

std::string report_page(std::string_view json) {
  const std::string data = inert(json);
  // In the order of the page, which is read once: no filling is searched for later slots.
  const auto fillings =
      std::to_array<std::pair<std::string_view, std::string_view>>({{"{{report.css}}", report_css},
                                                                    {"{{data}}", data},
                                                                    {"{{chart.js}}", chart_js},
                                                                    {"{{report.js}}", report_js}});
  std::string page;
  std::string_view rest = report_html;
  for (const auto& [slot, filling] : fillings) {
    const std::size_t at = rest.find(slot);
    page.append(rest.substr(0, at)).append(filling);
    rest.remove_prefix(at + slot.size());
  }
  return page.append(rest);
}

}  // namespace bide::web
