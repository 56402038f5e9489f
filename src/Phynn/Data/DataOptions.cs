namespace Phynn;

/// <summary>What a model predicts.</summary>
public enum TaskKind
{
    /// <summary>One of several classes.</summary>
    Classification,

    /// <summary>One or more quantities.</summary>
    Regression,
}

/// <summary>What to do with an empty cell, NaN, NA or the like.</summary>
public enum MissingValues
{
    /// <summary>Stop, and name its row and column.</summary>
    Refuse,

    /// <summary>Leave out its example.</summary>
    Drop,

    /// <summary>Use the mean of the training part, or in a series the value before. Targets are never filled.</summary>
    Fill,
}

/// <summary>How values in a file become inputs. The constants are learned from the training part alone.</summary>
public enum ScalingKind
{
    /// <summary><see cref="Centred"/> for images and <see cref="Standard"/> for all else.</summary>
    Auto,

    /// <summary>Divide by the range, and subtract each feature's mean.</summary>
    Centred,

    /// <summary>Map the range to [0, 1].</summary>
    Unit,

    /// <summary>Subtract the mean and divide by the standard deviation, which an image's channel shares.</summary>
    Standard,

    /// <summary>Use the values as they are.</summary>
    None,
}

/// <summary>How to read, split and scale a data set. An ordinary file needs none of these.</summary>
/// <remarks>A list of columns holds names, numbers from 1 or ranges such as <c>2-5</c>, with commas between.</remarks>
public sealed record DataOptions
{
    /// <summary>A separate file or folder of test examples.</summary>
    public string? Test { get; init; }

    /// <summary>The columns or the array to predict, or a file that holds only the targets.</summary>
    public string? Target { get; init; }

    /// <summary>A file that holds only the targets of <see cref="Test"/>.</summary>
    public string? TestTarget { get; init; }

    /// <summary>The columns or the array to use as inputs. By default, all but the target and any id column.</summary>
    public string? Features { get; init; }

    /// <summary>Columns to leave out.</summary>
    public string? Ignore { get; init; }

    /// <summary>Input columns that hold categories, though some or all of their values are numbers.</summary>
    public string? Categorical { get; init; }

    /// <summary>The task. By default, text or a few whole numbers mean classes.</summary>
    public TaskKind? Task { get; init; }

    /// <summary>What to do with missing values.</summary>
    public MissingValues Missing { get; init; }

    /// <summary>What parts the columns of a text file: comma, semicolon, tab, space, or the character itself.</summary>
    public string? Separator { get; init; }

    /// <summary>The decimal mark of a text file: point or comma.</summary>
    public string? DecimalMark { get; init; }

    /// <summary>The encoding of a text file, such as <c>shift_jis</c>.</summary>
    public string? Encoding { get; init; }

    /// <summary>Whether a table starts with the names of its columns.</summary>
    public bool? Header { get; init; }

    /// <summary>The number of lines above a table.</summary>
    public int? SkipLines { get; init; }

    /// <summary>The name or number of the sheet in a workbook.</summary>
    public string? Sheet { get; init; }

    /// <summary>The type of the samples in a saved IEEE 488.2 block, such as <c>int8</c> or <c>int16be</c>.</summary>
    public string? SampleType { get; init; }

    /// <summary>The seconds between the samples of a saved IEEE 488.2 block.</summary>
    public double? SampleInterval { get; init; }

    /// <summary>In a folder of recordings, which part of a file's name is its class: from 1, or 0 for none.</summary>
    public int? LabelPart { get; init; }

    /// <summary>
    /// The shape of the images, such as <c>28x28</c> or <c>3x32x32</c> (channels, rows, columns), or <c>none</c>.
    /// Image files are resized to it.
    /// </summary>
    public string? Image { get; init; }

    /// <summary>Makes the rows a time series, and each example this many consecutive rows.</summary>
    public int? Window { get; init; }

    /// <summary>How many rows after a window's last its target lies. By default 1, or 0 for classes.</summary>
    public int? Horizon { get; init; }

    /// <summary>The column that tells the series apart; <c>rows</c> if each row is one; or <c>none</c>.</summary>
    public string? Series { get; init; }

    /// <summary>The steps that each labelled series is stretched or shrunk to, when it is one example.</summary>
    public int? Steps { get; init; }

    /// <summary>The bands of the spectrum that stands for a labelled series, or 0 to keep its samples.</summary>
    public int? Bands { get; init; }

    /// <summary>The rows at the start of a stream's series that are played and not scored.</summary>
    public int? Washout { get; init; }

    /// <summary>The share of the examples held out for testing, when there is no test file.</summary>
    public double TestFraction { get; init; } = 0.2;

    /// <summary>The share of the training examples held out for validation.</summary>
    public double Validation { get; init; }

    /// <summary>Keeps only the first so many training examples.</summary>
    public int? TrainLimit { get; init; }

    /// <summary>Keeps only the first so many test examples.</summary>
    public int? TestLimit { get; init; }

    /// <summary>The seed of the split, which is separate from the seed of training.</summary>
    public int SplitSeed { get; init; }

    /// <summary>How values become inputs.</summary>
    public ScalingKind Scaling { get; init; }

    /// <summary>Random changes to the training images. By default there are none.</summary>
    public AugmentationSettings Augmentation { get; init; } = new();

    /// <summary>Whether the experiment is a stream, which takes the rows one by one.</summary>
    internal bool IsStream { get; init; }

    /// <summary>Whether to read as version 0.1.0 did, for a run that it began.</summary>
    internal bool AsFirstRelease { get; init; }

    /// <summary>Those of a model that is to be given these data, in place of their own.</summary>
    internal Data.LargeOffsets? Offsets { get; init; }

    /// <summary>That of a model that is to be given these data, if they must be brought to its units.</summary>
    internal Data.DataSchema? InUnitsOf { get; init; }
}
