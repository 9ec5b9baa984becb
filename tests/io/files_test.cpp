// From a path to text, in every format: extensions, compression, encodings and line ends.

#include <fcntl.h>
#include <unistd.h>

#include <locale>

#include "io/compression.h"
#include "tests/io/fixtures.h"

namespace costshift::testing {
namespace {

using ::testing::HasSubstr;

const std::string kTinyUai = "MARKOV 1 2 1 1 0 2 0.25 0.75\n";

/// UTF-16 or UTF-32, for text whose characters take at most two bytes in UTF-8.
std::string widened(std::string_view text, std::size_t width, bool big_endian, bool marked) {
  std::string wide;
  const auto append = [&](unsigned code) {
    for (std::size_t byte = 0; byte < width; ++byte) {
      wide += static_cast<char>(code >> 8 * (big_endian ? width - 1 - byte : byte));
    }
  };
  if (marked) append(0xfeff);
  for (std::size_t at = 0; at < text.size(); ++at) {
    const unsigned lead = static_cast<unsigned char>(text[at]);
    append(lead < 0x80 ? lead : (lead & 0x1f) << 6 | (text[++at] & 0x3f));
  }
  return wide;
}

class Files : public InFolder {
 protected:
  std::string compressed(std::string_view text, const std::string& extension) const {
    CompressedFile file(path("packed" + extension));
    file.write(text);
    file.commit();
    return bytes_of(path("packed" + extension));
  }

  std::vector<std::string> ways_to_save(const std::string& text) const {
    const std::string windows = replaced(text, "\n", "\r\n");
    return {windows,
            windows + '\x1a',
            replaced(text, "\n", "\r"),
            replaced(text, "\n", " \t\n\n\t"),
            text.substr(0, text.size() - 1),
            "\xef\xbb\xbf" + text,
            widened(windows, 2, false, true),
            widened(text, 2, true, true),
            widened(text, 2, false, false),
            widened(text, 2, true, false),
            widened(text, 4, false, true),
            widened(text, 4, true, true),
            compressed(text, ".gz"),
            compressed(text, ".bz2"),
            compressed(widened(windows, 2, false, true), ".xz")};
  }
};

TEST_F(Files, AnArchiveMayBePaddedWithZeros) {
  for (const char* extension : {".gz", ".xz", ".bz2"}) {
    for (int blanks = 0; blanks < 20; ++blanks) {  // varies the archive's own last bits
      const std::string archive = compressed(kTinyUai + std::string(blanks, ' '), extension);
      const std::string padded = archive + std::string(1 + 37 * blanks, '\0');
      expect_weights(parse_model(padded, Format::kUai), 0, {0.25, 0.75});
      EXPECT_THROW(parse_model(padded + "more", Format::kUai), InputError);
    }
  }
}

TEST_F(Files, AnUnknownFormatIsNotBlamedOnItsCompression) {
  EXPECT_THAT(message_of([&] { read_model(save("model.opb.xz", "")); }),
              HasSubstr("found the extension '.opb'"));
  EXPECT_THAT(message_of([&] { read_model(save("model.xz", "")); }),
              HasSubstr("found no extension that names a format"));
}

TEST_F(Files, KeptInputsSurviveEveryWayOfSaving) {
  for (const char* name :
       {"net/lawn.net", "fg/gaps.fg", "cnf/satlib.cnf", "wcnf/top.wcnf", "wcnf/2022.wcnf",
        "qpbo/spins.qpbo", "xdsl/lawn.xdsl", "uai/pyagrum-bayes.uai", "uai/pyagrum-markov.uai"}) {
    SCOPED_TRACE(name);
    const std::string file = "model" + std::filesystem::path(name).extension().string();
    const Model expected = read_model(save(file, kept_input(name)));
    for (const std::string& bytes : ways_to_save(kept_input(name))) {
      expect_same_tables(read_model(save(file, bytes)), expected);
    }
  }
}

TEST_F(Files, ReadAlikeHoweverTheyWereSaved) {
  const auto inputs = std::filesystem::path(COSTSHIFT_SOURCE_DIR) / "tests/fuzz/inputs";
  for (const char* name :
       {"uai/spellings.uai", "lg/logarithms.lg", "ergo/named.erg", "bif/lawn.bif",
        "xmlbif/lawn.xmlbif", "wcsp/shared.wcsp", "cfn/strict.cfn"}) {
    const std::filesystem::path sample = inputs / name;
    const Model clean = read_model(sample);
    for (const std::string& bytes : ways_to_save(bytes_of(sample))) {
      SCOPED_TRACE(::testing::PrintToString(bytes));
      const Model model = read_model(save(sample.filename().string(), bytes));
      expect_same_tables(model, clean);
      EXPECT_EQ(names_in(model), names_in(clean));
    }
  }
}

TEST_F(Files, CountLinesWhateverEndsThem) {
  const std::string text = "MARKOV\n# note\n\nx";
  for (const std::string& bytes : {text, replaced(text, "\n", "\r\n"), replaced(text, "\n", "\r"),
                                   widened(text, 2, false, true), compressed(text, ".gz")}) {
    expect_refusals(Format::kUai, {{bytes, "4: found 'x'"}});
  }
}

TEST_F(Files, MayJoinSeveralArchives) {
  for (const char* extension : {".gz", ".xz", ".bz2"}) {
    const std::size_t cut = kTinyUai.size() - 2;  // the first part is a valid model too
    const std::string bytes = compressed(kTinyUai.substr(0, cut), extension) +
                              compressed(kTinyUai.substr(cut), extension);
    expect_weights(parse_model(bytes, Format::kUai), 0, {0.25, 0.75});
  }
}

TEST_F(Files, AreRefusedWhereverTheArchiveIsCut) {
  for (const char* extension : {".gz", ".xz", ".bz2"}) {
    const std::string bytes = compressed(kTinyUai, extension);
    for (std::size_t size = 10; size < bytes.size(); ++size) {
      EXPECT_THAT(message_of([&] { parse_model(bytes.substr(0, size), Format::kUai); }),
                  HasSubstr("found truncated or corrupt"))
          << extension << " at " << size;
    }
  }
}

TEST_F(Files, AreNeverMisreadFromADamagedArchive) {
  for (const char* extension : {".gz", ".xz", ".bz2"}) {
    const std::string bytes = compressed(kTinyUai, extension);
    for (std::size_t at = 0; at < bytes.size(); ++at) {
      std::string damaged = bytes;
      damaged[at] ^= 1;
      try {
        expect_weights(parse_model(damaged, Format::kUai), 0, {0.25, 0.75});
      } catch (const InputError& error) {
        EXPECT_THAT(error.what(), HasSubstr(": found "));
      }
    }
  }
}

TEST_F(Files, OfOtherKindsAreRefusedByName) {
  expect_refusals(Format::kUai,
                  {{"PK\x03\x04", "1: found a zip archive"},
                   {"\x28\xb5\x2f\xfd", "1: found a zstd archive"},
                   {widened("MARKOV\n", 2, false, true) + 'x', "2: found a broken character"}});
}

TEST_F(Files, GetTheirFormatFromTheExtensionUnlessItIsGiven) {
  EXPECT_EQ(format_from_path("a.b/M.UAI.GZ"), Format::kUai);
  EXPECT_EQ(format_from_path("m.cnf.LG.xz"), Format::kLg);
  EXPECT_EQ(format_from_path("m.erg.bz2"), Format::kErgo);
  EXPECT_EQ(format_from_path("m.xml"), Format::kXmlBif);
  EXPECT_EQ(format_from_path("uai.gz"), std::nullopt);
  EXPECT_EQ(format_from_name("WCSP"), Format::kWcsp);
  expect_weights(read_model(save("m.lg", kTinyUai), {.format = Format::kUai}), 0, {0.25, 0.75});
  EXPECT_THAT(message_of([&] { read_model(save("m.txt", kTinyUai)); }),
              HasSubstr("m.txt: found the extension '.txt', expected .uai"));
}

TEST_F(Files, ThatCannotBeReadAreNamed) {
  std::filesystem::create_directory(path("d.uai"));
  EXPECT_THAT(message_of([&] { read_model(path("m.uai")); }),
              HasSubstr("m.uai: cannot read: No such file"));
  EXPECT_THAT(message_of([&] { read_model(path("d.uai")); }),
              HasSubstr("d.uai: cannot read: Is a directory"));
}

TEST_F(Files, MayComeFromStandardInput) {
  EXPECT_THAT(message_of([] { read_model("-"); }), HasSubstr("<stdin>: the format is not given"));
  const int original = dup(STDIN_FILENO);
  const int file = open(save("input", compressed(kTinyUai, ".xz")).c_str(), O_RDONLY);
  dup2(file, STDIN_FILENO);
  expect_weights(read_model("-", {.format = Format::kUai}), 0, {0.25, 0.75});
  dup2(original, STDIN_FILENO);
  close(original);
  close(file);
}

TEST_F(Files, IgnoreTheLocale) {
  struct DecimalComma : std::numpunct<char> {
    char do_decimal_point() const override { return ','; }
  };
  const std::locale original = std::locale::global(std::locale({}, new DecimalComma));
  write_model(path("m.uai"), parse_model(kTinyUai, Format::kUai));
  std::locale::global(original);
  EXPECT_THAT(bytes_of(path("m.uai")), HasSubstr("0.25 0.75"));
}

}  // namespace
}  // namespace costshift::testing
