using System.Globalization;
using System.IO.Compression;
using System.Text;
using ExcelDataReader;
using ExcelDataReader.Exceptions;
using Phynn.Formats.Sources;
using Phynn.Formats.Tables;

namespace Phynn.Formats.Readers;

/// <summary>Reads one sheet of an Excel workbook, by the same rules as a text file.</summary>
internal sealed class Workbook : IReader
{
    // No real sheet packs this many cells into a byte, but one stray cell in a far corner claims them.
    private const int MostCellsPerByte = 200;

    public static bool MayBeGzipped => false;

    public static bool Matches(DataFile file) =>
        file.Head is [0xD0, 0xCF, 0x11, 0xE0, ..] || (file.IsZip && !file.IsGzipped && HasSheets(file));

    public static Source Open(DataFile file, Reading reading)
    {
        var (table, format) = Read(file, reading);
        return Source.Of(format, table);
    }

    public static (Table Table, string Format) Read(DataFile file, Reading reading) =>
        FileFaults.GuardDecoder(file.Path, "a workbook", () =>
        {
            // ExcelDataReader asks for Windows-1252 whatever the file holds.
            Encoding.RegisterProvider(CodePagesEncodingProvider.Instance);
            using var stream = FileFaults.OpenRead(file.Path);
            using var book = Unlock(stream, file.Path);
            var sheet = ChooseSheet(book, file.Path, reading);
            var skipped = reading.Options.SkipLines ?? 0;
            using var top = new SheetRows(book, sheet, skipped);
            if ((double)book.RowCount * book.FieldCount > (MostCellsPerByte * (double)file.Length) + 2e7)
            {
                throw new InputException(
                    $"{file.Path}: sheet {Quoted.Text(book.Name)} spans {book.RowCount} rows and {book.FieldCount} "
                    + "columns, nearly all empty. Copy the table to a new workbook.");
            }

            var (sample, format) = (top.Sample(Dialect.SampleRows), $"workbook, sheet {Quoted.Text(book.Name)}");
            if (ChannelLines.Read(sample, () => new SheetRows(book, sheet, skipped), file.Path, reading) is { } turned)
            {
                return (turned, format);
            }

            var heading = new Heading(sample, file.Path, reading);
            var mark = reading.Options.DecimalMark is null ? '.' : Dialect.DecimalMark([], file.Path, reading.Options);
            using var rows = new SheetRows(book, sheet, skipped) { Mark = mark };
            var table =
                new TableReader(heading, mark, file.Path, reading) { LineWord = "row" }.Read(rows, book.RowCount);
            return (table, format);
        });

    private static bool HasSheets(DataFile file)
    {
        using var archive = new ZipArchive(FileFaults.OpenRead(file.Path));
        var hasSheets =
            archive.Entries.Any(entry => entry.FullName.StartsWith("xl/", StringComparison.OrdinalIgnoreCase));
        return !hasSheets || archive.Entries.Sum(entry => (double)entry.Length) < (200.0 * file.Length) + 2e7
            ? hasSheets
            : throw new InputException($"{file.Path}: it unpacks to over 200 times its size. Save the sheet as CSV.");
    }

    private static IExcelDataReader Unlock(Stream stream, string path)
    {
        try
        {
            return ExcelReaderFactory.CreateReader(stream);
        }
        catch (InvalidPasswordException error)
        {
            throw new InputException($"{path}: it is encrypted. Save it without a password.", error);
        }
    }

    private static int ChooseSheet(IExcelDataReader book, string path, Reading reading)
    {
        List<(string Name, double Cells)> sheets = [];
        do
        {
            sheets.Add((book.Name, book.VisibleState == "visible" ? (double)book.RowCount * book.FieldCount : 0));
        }
        while (book.NextResult());

        string[] names = [.. sheets.Select(sheet => sheet.Name)];
        if (reading.Options.Sheet is { } wanted)
        {
            var index = Array.FindIndex(names, name => name.Equals(wanted, StringComparison.OrdinalIgnoreCase));
            index = index < 0 && int.TryParse(wanted, CultureInfo.InvariantCulture, out var number)
                ? number - 1
                : index;
            return index >= 0 && index < names.Length
                ? index
                : throw new InputException(
                    $"{path}: it has no sheet {Quoted.Text(wanted)}. Set data.sheet to one of {Quoted.List(names)}.");
        }

        var largest = sheets.IndexOf(sheets.MaxBy(sheet => sheet.Cells));
        if (sheets.Count(sheet => sheet.Cells > 0) > 1)
        {
            reading.Note(
                path,
                $"read sheet {Quoted.Text(names[largest])}, the largest of {Quoted.List(names)}. "
                + "Set data.sheet for another.");
        }

        return largest;
    }

    private sealed class SheetRows : RowReader
    {
        private readonly IExcelDataReader book;
        private readonly int skipped;

        public SheetRows(IExcelDataReader book, int sheet, int skipped)
        {
            (this.book, this.skipped) = (book, skipped);
            book.Reset();
            for (var i = 0; i < sheet; i++)
            {
                book.NextResult();
            }
        }

        /// <summary>
        /// The decimal mark of numbers that were typed as text, in which true numbers are then given too.
        /// </summary>
        public char Mark { get; init; } = '.';

        public override ReadOnlySpan<char> this[int index] => book.GetValue(index) switch
        {
            null => "",
            double number => number.ToString(CultureInfo.InvariantCulture).Replace('.', Mark),
            DateTime date => date.ToString("yyyy-MM-ddTHH:mm:ss.FFF", CultureInfo.InvariantCulture),
            TimeSpan { Days: > 0 } span => $"{(int)span.TotalHours}:{span:mm\\:ss\\.fff}",
            var value => Convert.ToString(value, CultureInfo.InvariantCulture),
        };

        public override bool Next()
        {
            while (book.Read())
            {
                (Line, Count) = (Line + 1, book.FieldCount);
                if (Line > skipped)
                {
                    return true;
                }
            }

            return false;
        }

        // The workbook outlives its readers.
        public override void Dispose()
        {
        }
    }
}
