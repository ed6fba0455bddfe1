package plots

import (
	"cmp"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"runtime"
	"slices"
	"strings"
	"sync"
	"unicode"

	"golang.org/x/image/font/sfnt"
)

// typecase finds, among the computer's fonts, the letters that the plot's own font lacks.
type typecase struct {
	files func() []string

	mutex  sync.Mutex
	loaded []*sfnt.Font
	absent map[rune]bool
}

func newTypecase(directories []string) *typecase {
	return &typecase{files: sync.OnceValue(func() []string { return fontFiles(directories) }), absent: map[rune]bool{}}
}

// standAlone are the scripts that run from left to right with one glyph for each letter. The others,
// such as Arabic and Devanagari, would be misspelt without a shaping engine.
var standAlone = []*unicode.RangeTable{
	unicode.Latin, unicode.Greek, unicode.Cyrillic, unicode.Armenian, unicode.Georgian, unicode.Ethiopic,
	unicode.Han, unicode.Hiragana, unicode.Katakana, unicode.Bopomofo, unicode.Hangul, unicode.Common, unicode.Inherited,
}

// fontFor returns the font that draws a letter, which is own if that can, or nil if none does.
func (t *typecase) fontFor(r rune, own *sfnt.Font) *sfnt.Font {
	if !unicode.In(r, standAlone...) {
		return nil
	}
	if r == '\n' || draws(own, r) {
		return own
	}
	t.mutex.Lock()
	defer t.mutex.Unlock()
	if i := slices.IndexFunc(t.loaded, func(f *sfnt.Font) bool { return draws(f, r) }); i >= 0 {
		return t.loaded[i]
	}
	if t.absent[r] {
		return nil
	}
	for _, path := range t.files() {
		if found := loadIfDraws(path, r); found != nil {
			t.loaded = append(t.loaded, found)
			return found
		}
	}
	t.absent[r] = true
	return nil
}

// draws reports whether a font has an outline for a letter. Colour fonts have only pictures.
func draws(f *sfnt.Font, r rune) bool {
	index, err := f.GlyphIndex(nil, r)
	if err != nil || index == 0 {
		return false
	}
	outline, err := f.LoadGlyph(nil, index, unitsPerEm(f), nil)
	return err == nil && (len(outline) > 0 || !unicode.IsGraphic(r) || unicode.IsSpace(r))
}

// loadIfDraws reads a file whole only if its first font draws the letter. One that cannot be read draws
// nothing.
func loadIfDraws(path string, r rune) *sfnt.Font {
	file, err := os.Open(path)
	if err != nil {
		return nil
	}
	defer file.Close()
	if probe := firstFont(sfnt.ParseCollectionReaderAt(file)); probe == nil || !draws(probe, r) {
		return nil
	}
	contents, err := os.ReadFile(path)
	if err != nil {
		return nil
	}
	return firstFont(sfnt.ParseCollection(contents))
}

func firstFont(collection *sfnt.Collection, err error) *sfnt.Font {
	if err != nil {
		return nil
	}
	first, err := collection.Font(0)
	if err != nil {
		return nil
	}
	return first
}

var (
	fontFile     = regexp.MustCompile(`(?i)\.(ttf|otf|ttc|otc)$`)
	placeholders = regexp.MustCompile(`(?i)last ?resort|notdef|tofu`) // these draw every letter as a box
	sansSerif    = regexp.MustCompile(`(?i)sans|goth|hei|msyh`)
	styled       = regexp.MustCompile(`(?i)bold|italic|oblique|light|thin|black|medium|mono|condensed`)
)

// fontFiles lists the fonts in some directories, those most like the plot's own first.
func fontFiles(directories []string) (paths []string) {
	for _, directory := range directories {
		_ = fs.WalkDir(os.DirFS(directory), ".", func(path string, _ fs.DirEntry, err error) error { // a missing directory has no fonts
			if err == nil && fontFile.MatchString(path) && !placeholders.MatchString(path) {
				paths = append(paths, filepath.Join(directory, path))
			}
			return nil
		})
	}
	unlike := map[string]int{}
	for _, path := range paths {
		if styled.MatchString(filepath.Base(path)) {
			unlike[path] += 2
		}
		if !sansSerif.MatchString(filepath.Base(path)) {
			unlike[path]++
		}
	}
	slices.SortStableFunc(paths, func(a, b string) int { return cmp.Compare(unlike[a], unlike[b]) })
	return paths
}

func fontDirectories() []string {
	home, _ := os.UserHomeDir() // without one, the directories under it are dropped below
	var directories []string
	switch runtime.GOOS {
	case "windows":
		directories = []string{filepath.Join(os.Getenv("LOCALAPPDATA"), "Microsoft", "Windows", "Fonts"), filepath.Join(os.Getenv("WINDIR"), "Fonts")}
	case "darwin":
		directories = []string{filepath.Join(home, "Library", "Fonts"), "/Library/Fonts", "/System/Library/Fonts"}
	default:
		own := cmp.Or(os.Getenv("XDG_DATA_HOME"), filepath.Join(home, ".local", "share"))
		directories = []string{filepath.Join(own, "fonts"), filepath.Join(home, ".fonts")}
		for shared := range strings.SplitSeq(cmp.Or(os.Getenv("XDG_DATA_DIRS"), "/usr/local/share:/usr/share"), ":") {
			directories = append(directories, filepath.Join(shared, "fonts"))
		}
	}
	return slices.DeleteFunc(directories, func(directory string) bool { return !filepath.IsAbs(directory) })
}
