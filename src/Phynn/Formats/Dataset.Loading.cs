using Phynn.Data;
using Phynn.Formats;
using Phynn.Formats.Sources;

namespace Phynn;

public sealed partial class Dataset
{
    /// <summary>What it was made from, if that was no file.</summary>
    internal ProgramArrays? Arrays { get; init; }

    /// <summary>Reads a data set, telling its format by its content.</summary>
    /// <param name="source">A file, a folder, or a name such as <c>digits</c> or <c>mnist</c>.</param>
    /// <param name="options">How to read and split it.</param>
    /// <exception cref="InputException">The data are missing, damaged or ambiguous.</exception>
    public static Dataset Load(string source, DataOptions? options = null) =>
        DatasetLoader.Load(source, null, options ?? new DataOptions());

    /// <summary>Makes a data set of arrays, which are copied, and then split and scaled as a file's are.</summary>
    /// <param name="inputs">
    /// A <c>float[,]</c> or <c>double[,]</c> with a row for each example, or a flat array and its
    /// <paramref name="features"/>. Images may have further axes. Bytes, ints and longs are taken too.
    /// </param>
    /// <param name="targets">
    /// One for each example. A <c>string[]</c> or <c>int[]</c> holds classes, and a <c>float[]</c> or <c>double[]</c>
    /// quantities, unless <see cref="DataOptions.Task"/> says otherwise. Several quantities are the rows of a matrix.
    /// </param>
    /// <param name="options">How to split and scale. Those that are about files are refused.</param>
    /// <param name="testInputs">Separate test examples. Without them, part of the others is held out.</param>
    /// <param name="testTargets">Their targets.</param>
    /// <param name="features">The length of an example in flat inputs. Left out, it is 1.</param>
    /// <exception cref="InputException">The arrays do not fit one another, or an option does not fit them.</exception>
    public static Dataset FromArrays(
        Array inputs,
        Array targets,
        DataOptions? options = null,
        Array? testInputs = null,
        Array? testTargets = null,
        int? features = null) =>
        DatasetLoader.Load(
            ProgramArrays.Name,
            new ProgramArrays(inputs, targets, testInputs, testTargets, features),
            options ?? new DataOptions());

    /// <summary>Makes a data set of series, which are copied, and then read as a file's are.</summary>
    /// <param name="series">
    /// One series as <c>[step]</c> or <c>[step, channel]</c>; several as <c>[series, step, channel]</c>; or an array of
    /// series, such as a <c>double[][,]</c>, whose lengths may differ.
    /// </param>
    /// <param name="targets">
    /// One for each series, or one for each step in arrays as long as the series. Their type tells the task, as in
    /// <see cref="FromArrays"/>. Left out, the series are forecast.
    /// </param>
    /// <param name="options">How to split and scale. Those that are about files are refused.</param>
    /// <param name="testSeries">Separate test series. Without them, part of the others is held out.</param>
    /// <param name="testTargets">Their targets.</param>
    /// <exception cref="InputException">The arrays do not fit one another, or an option does not fit them.</exception>
    public static Dataset FromSeries(
        Array series,
        Array? targets = null,
        DataOptions? options = null,
        Array? testSeries = null,
        Array? testTargets = null) =>
        DatasetLoader.Load(
            ProgramArrays.Name,
            ProgramArrays.OfSeries(series, targets, testSeries, testTargets),
            options ?? new DataOptions());

    /// <summary>The data sets that have a name, built in or to download, each with one line on what it is.</summary>
    public static IReadOnlyDictionary<string, string> DescribeNamed() =>
        new OrderedDictionary<string, string>(
            NamedData.All.Select(data => KeyValuePair.Create(data.Name, data.Description)));

    /// <summary>The same file or arrays, read under other options.</summary>
    internal Dataset Reload(DataOptions other) => DatasetLoader.Load(Source, Arrays, other);

    /// <summary>These data as a stream takes them, or as any other experiment does: read again if need be.</summary>
    internal Dataset As(bool isStream) => As(Options with { IsStream = isStream });

    /// <summary>These data as a model's own were read.</summary>
    internal Dataset Like(DataSchema schema) =>
        As(Options with { IsStream = schema.Stream is not null, AsFirstRelease = !schema.KnowsRecordings })
            .InTermsOf(schema);

    /// <summary>These data in a model's units, less the large offsets that it takes from its own.</summary>
    internal Dataset InTermsOf(DataSchema? schema)
    {
        var data = schema?.DiffersInUnits(Schema) == true ? As(Options with { InUnitsOf = schema }) : this;
        return schema is null || LargeOffsets.AreSame(data.Schema.Offsets, schema.Offsets)
            ? data
            : data.As(data.Options with { Offsets = schema.Offsets ?? LargeOffsets.None });
    }

    internal Dataset As(DataOptions other) => other == Options ? this : Reload(other);
}
