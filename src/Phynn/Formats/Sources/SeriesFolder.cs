using Phynn.Data;
using Phynn.Formats.Readers;
using Phynn.Formats.Tables;

namespace Phynn.Formats.Sources;

/// <summary>A folder of recordings with a series in each file, perhaps in a folder for each class.</summary>
internal sealed class SeriesFolder(string folder, Reading reading)
{
    private const int MostNotes = 4;
    private const string FirstFile = "the first file";

    private static readonly string[] Endings =
    [
        ".wav", ".csv", ".tsv", ".txt", ".dat", ".lvm", ".xlsx", ".parquet", ".npy", ".npz", ".mat", ".h5", ".hdf5",
        ".ts", ".arff", ".isf", ".bin",
    ];

    /// <summary>Null if the folder holds no such files, or at least as many images.</summary>
    public Source? Open()
    {
        var all = Folder.Files(folder, deep: true);
        var kinds = all.Where(path => Endings.Contains(Ending(path)) && !IsAbout(path)).GroupBy(Ending);
        if (kinds.MaxBy(kind => kind.Count())?.ToArray() is not { } paths
            || paths.Length <= all.Count(MayBeAnImage))
        {
            return null;
        }

        // Beside the folders of the classes, a file is a list or a description.
        var inner = Array.FindAll(paths, path => Name(path).Contains('/'));
        paths = inner.Length > paths.Length / 2 ? inner : [.. paths.Except(inner)];
        if (all.Except(paths).ToList() is [_, ..] skipped)
        {
            var others = Quoted.List(skipped.Select(Name), 3);
            reading.Note(folder, $"read its {Ending(paths[0])} files, and skipped {others}.");
        }

        if (paths is [var only])
        {
            return Source.Open(only, reading);
        }

        var names = Array.ConvertAll(paths, path => new ArrayName(Path.GetFileNameWithoutExtension(path)));
        if (paths.Length <= 6 && names.Any(name => name.InputRank >= 0) && names.Any(name => name.TargetRank >= 0))
        {
            throw new InputException(
                $"{folder}: {Quoted.List(paths.Select(Name))} look like inputs and targets. "
                + "Name the one file with --data, and the other with --target.");
        }

        // Names such as "train_01.csv" and "test_01.csv" give the parts, if every file has one.
        var parts = paths.Zip(names).ToLookup(file => file.Second.Part, file => file.First);
        Func<Part>? Of(PartName part) => parts.Contains(part) ? () => Read([.. parts[part]]) : null;
        var format = $"{Ending(paths[0])} files";
        return parts.Contains(PartName.None) || Of(PartName.Train) is not { } train
            ? new Source(format, () => Read(paths))
            : new Source(format, train) { Test = Of(PartName.Test), Validation = Of(PartName.Validation) };
    }

    private static string Ending(string path) =>
        Path.GetExtension(path.EndsWith(".gz", StringComparison.Ordinal) ? path[..^3] : path).ToLowerInvariant();

    private static bool MayBeAnImage(string path) =>
        ImageFolder.HasImageName(path) || (Ending(path) == "" && !IsAbout(path));

    private static bool IsAbout(string path) => Cells.Key(Path.GetFileNameWithoutExtension(path))
        is "readme" or "license" or "licence" or "notes" or "metadata" or "meta" or "info" or "requirements";

    private string Name(string path) => Path.GetRelativePath(folder, path).Replace(Path.DirectorySeparatorChar, '/');

    private Part Read(string[] paths)
    {
        // Spark and Dask write one table in pieces.
        var arePieces = Array.TrueForAll(
            paths,
            path => Ending(path) == ".parquet" && Path.GetFileName(path).StartsWith("part", StringComparison.Ordinal));
        var notes = reading.Notices.Count;
        var parts = Array.ConvertAll(paths, path => arePieces ? Source.Open(path, reading).Main() : OneFile(path));
        KeepFirstOfEachNote(notes);
        notes = reading.Notices.Count;
        var timeUnit = parts.Select(each => each.Table!.Time?.Unit).FirstOrDefault(unit => unit is not null);
        parts = Array.ConvertAll(
            parts, each => each with { Table = Conversion.WithTimeIn(each.Table!, timeUnit, FirstFile, reading) });
        var table = Join(Array.ConvertAll(parts, part => part.Table!), asSeries: !arePieces);
        KeepFirstOfEachNote(notes);
        var part = new Part(folder) { Table = table };
        if (arePieces)
        {
            return part;
        }

        int[] counts = [.. parts.Select(each => each.Table!.Series?.Count ?? 1)];
        IEnumerable<string> ForEachSeries(IEnumerable<string> words) =>
            words.Zip(counts).SelectMany(file => Enumerable.Repeat(file.First, file.Second));
        NoteRates(parts);
        part = part with { Names = [.. ForEachSeries(paths.Select(Name))] };
        if (Array.TrueForAll(parts, each => each.Targets is not null))
        {
            var targets = Join(Array.ConvertAll(parts, each => each.Targets!), asSeries: false);
            return part with { Targets = targets, UsualTask = parts[0].UsualTask };
        }

        // A column of classes beside the folder's would give them away.
        var isOwnTarget = table.Columns.Any(column => ColumnRoles.IsClassName(column.Name))
            || (reading.Schema is { } schema
                ? schema.TargetNames is not [FileLabels.Name]
                : reading.Options.Target is not (null or FileLabels.Name));
        return isOwnTarget || FileLabels.Of([.. paths.Select(Name)], folder, reading) is not { } labels
            ? part
            : part with
            {
                Targets = Table.Of(NdArray.Vector([.. ForEachSeries(labels)]), folder, FileLabels.Name),
                UsualTask = TaskKind.Classification,
            };
    }

    // A file is read as it would be alone, if it were known to be a series.
    private Part OneFile(string path)
    {
        var own = reading.ForOneSeries();
        var part = Orientation.Arrange(Source.Open(path, own).Main(), null, own);
        reading.Options = reading.Options with { SampleType = own.Options.SampleType };
        reading.FeaturesNameAnArray |= own.FeaturesNameAnArray;
        return part.Table is null ? part with { Inputs = null, Table = Table.Of(part.Inputs!, path) } : part;
    }

    private void NoteRates(Part[] parts)
    {
        static double? Interval(Part part) => part.Table!.Time?.Values is [var first, _, ..] times
            && part.Table.Series is not { Count: > 1 } ? (times[^1] - first) / (times.Length - 1) : null;
        var usual = Interval(parts[0]);
        if (Array.Find(parts, part => Math.Abs((Interval(part) / usual ?? 1) - 1) > 0.05) is { } other)
        {
            reading.Note(
                other.Place,
                FormattableString.Invariant($"its rows are {Interval(other):G4} apart, and those of the first file ")
                + FormattableString.Invariant($"{usual:G4}. They count alike, so bring the files to one rate."));
        }
    }

    // What is said of one file is mostly said of all.
    private void KeepFirstOfEachNote(int start)
    {
        var alike = reading.Notices[start..]
            .GroupBy(note => note[(note.IndexOf(": ", StringComparison.Ordinal) + 1)..]).ToList();
        reading.Notices.RemoveRange(start, reading.Notices.Count - start);
        reading.Notices.AddRange(alike.Take(MostNotes).Select(
            notes => notes.Count() == 1
                ? notes.First()
                : $"{notes.First()} So too in {Quoted.Count(notes.Count() - 1, "other file")}."));
        if (alike.Count > MostNotes)
        {
            reading.Note(folder, $"its files have {alike.Count - MostNotes} more notes. See 'phynn data show FILE'.");
        }
    }

    private Table Join(Table[] tables, bool asSeries)
    {
        // A channel that is constant in the first file may vary in another.
        var used = tables.SelectMany(table => table.Columns).Select(column => column.Name).ToHashSet();
        var first = tables[0].HasHeader
            ? tables[0] with { Columns = [.. tables[0].FileColumns.Where(column => used.Contains(column.Name))] }
            : tables[0];
        var joined = first.HasHeader || first.Columns[0].IsNamed
            ? new TableBuilder(folder, [.. first.Columns.Select(column => column.Name)])
            : new TableBuilder(folder, first.Columns.Count);
        var units = new string?[first.Columns.Count];
        foreach (var table in tables)
        {
            var columns = Matched(table, first);
            BringTo(units, table, columns);
            var start = joined.Rows;
            var bounds = table.Series ?? SeriesBounds.One(table.Rows);
            Array.ForEach(bounds.Lengths(), length => _ = asSeries ? joined.AddSeries(length) : joined.AddRows(length));
            for (var row = 0; row < table.Rows; row++)
            {
                for (var j = 0; j < columns.Length; j++)
                {
                    if (!float.IsNaN(table[row, columns[j]]))
                    {
                        joined.Set(start + row, j, table.Double(row, columns[j]));
                        continue;
                    }

                    // The joined table could not name the file. If columns are chosen, this one may not matter.
                    var word = table.Text(row, columns[j]);
                    if (!columns[j].HasText && reading.Options is { Features: null, Ignore: null })
                    {
                        Gaps.Allow(table, row, columns[j], reading, isTarget: false);
                    }

                    joined.Set(start + row, j, word);
                }
            }
        }

        var time = Array.TrueForAll(tables, table => table.Time is not null)
            ? first.Time! with { Values = [.. tables.SelectMany(table => table.Time!.Values)] }
            : null;
        var whole = joined.ToTable();
        foreach (var column in whole.Columns)
        {
            column.Unit = units[column.Index];
        }

        return whole with { Time = time, IsArranged = asSeries };
    }

    // A channel's unit is that of the first file to give one.
    private void BringTo(string?[] units, Table table, Column[] columns)
    {
        for (var j = 0; j < columns.Length; j++)
        {
            if (columns[j].Unit is { } own && (units[j] ??= own) != own)
            {
                // A −9999 cannot be told once it is converted.
                Placeholders.Note(table, [columns[j]], reading);
                Conversion.Apply(table, columns[j], units[j], FirstFile, reading);
            }
        }
    }

    private static Column[] Matched(Table table, Table first)
    {
        var byName = first.Columns[0].IsNamed;
        Column?[] columns = [.. first.Columns.Select((column, j) => byName
            ? table.FileColumns.FirstOrDefault(own => own.Name == column.Name)
                ?? ColumnList.InOtherUnit(table, column.Name)
            : table.Columns.ElementAtOrDefault(j))];
        string Listed(Table some) => byName
            ? Quoted.List(some.Columns.Select(column => column.Name))
            : Quoted.Count(some.Columns.Count, "channel");
        return columns.Contains(null) || (!byName && table.Columns.Count != first.Columns.Count)
            ? throw new InputException(
                $"{table.Place} has {Listed(table)}, and {first.Place} has {Listed(first)}. "
                + "Give each file of a folder the same channels.")
            : [.. columns.OfType<Column>()];
    }
}
