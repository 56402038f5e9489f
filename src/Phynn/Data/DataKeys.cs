namespace Phynn.Data;

/// <summary>The keys of [data]. A new one is a property of <see cref="DataOptions"/> and a row here.</summary>
internal static class DataKeys
{
    public static KeyTable<DataOptions> Table { get; } = new(new DataOptions())
    {
        Key.FileOrName("data.source", "A file, a folder, or a name from `phynn list`. The same as `--data`.")
            .ByDefault("digits"),
        {
            Key.FileOrName("data.test", "Separate test data. The same as `--test`.").ForFiles(),
            data => data.Test, (data, value) => data with { Test = value }
        },
        {
            Key.FileOrName(
                "data.target",
                "The columns or the array to predict, or a file of targets. The same as `--target`.")
                .Automatic().ForFiles(),
            data => data.Target, (data, value) => data with { Target = value }
        },
        {
            Key.FileOrName("data.test_target", "A file of the test data's targets.").ForFiles(),
            data => data.TestTarget, (data, value) => data with { TestTarget = value }
        },
        {
            Key.Texts("data.features", "The columns or the array to use as inputs.").Automatic(),
            data => data.Features, (data, value) => data with { Features = value }
        },
        {
            Key.Texts("data.ignore", "Columns to leave out."),
            data => data.Ignore, (data, value) => data with { Ignore = value }
        },
        {
            Key.Texts("data.categorical", "Input columns whose numbers are categories."),
            data => data.Categorical, (data, value) => data with { Categorical = value }
        },
        {
            Key.Choice("data.task", ["classification", "regression"], "What is predicted.").Automatic(),
            data => (int?)data.Task, (data, value) => data with { Task = (TaskKind)value }
        },
        {
            Key.Choice(
                "data.missing", ["refuse", "drop", "fill"],
                "For a missing value: `refuse` the file, `drop` the example, or `fill` the value in."),
            data => (int)data.Missing, (data, value) => data with { Missing = (MissingValues)value }
        },
        {
            Key.Text("data.separator", "What parts the columns: comma, semicolon, tab, space, or the character itself.")
                .Automatic().ForFiles(),
            data => data.Separator, (data, value) => data with { Separator = value }
        },
        {
            Key.Text("data.decimal_mark", "The decimal mark: point or comma.").Automatic().ForFiles(),
            data => data.DecimalMark, (data, value) => data with { DecimalMark = value }
        },
        {
            Key.Text("data.encoding", "The encoding of a text file, such as `shift_jis`.").Automatic().ForFiles(),
            data => data.Encoding, (data, value) => data with { Encoding = value }
        },
        {
            Key.Flag("data.header", "Whether a table starts with the names of its columns.").Automatic().ForFiles(),
            data => data.Header, (data, value) => data with { Header = value }
        },
        {
            Key.Whole("data.skip_lines", 0, 100_000, "The number of lines above a table.").Automatic().ForFiles(),
            data => data.SkipLines, (data, value) => data with { SkipLines = value }
        },
        {
            Key.Text("data.sheet", "The name or number of a workbook's sheet.").Automatic().ForFiles(),
            data => data.Sheet, (data, value) => data with { Sheet = value }
        },
        {
            Key.Text("data.sample_type", "The type of the samples in a saved IEEE 488.2 block, such as `int16be`.")
                .Automatic().ForFiles(),
            data => data.SampleType, (data, value) => data with { SampleType = value }
        },
        {
            Key.Number("data.sample_interval", 1e-18, 1e9, "The seconds between the samples of such a block.")
                .ForFiles(),
            data => data.SampleInterval, (data, value) => data with { SampleInterval = value }
        },
        {
            Key.Whole(
                "data.label_part", 0, 100,
                "In a folder of recordings, which part of a file's name is its class: from 1, or 0 for none.")
                .Automatic().ForFiles(),
            data => data.LabelPart, (data, value) => data with { LabelPart = value }
        },
        {
            Key.Text("data.image", "The shape of the images, as `28x28` or `3x32x32`, or `none`.").Automatic(),
            data => data.Image, (data, value) => data with { Image = value }
        },
        {
            Key.Whole("data.window", 1, 1_000_000, "Makes the rows a time series, and each example this many rows."),
            data => data.Window, (data, value) => data with { Window = value }
        },
        {
            Key.Whole("data.horizon", 0, 1_000_000, "How many rows after a window's last its target lies.").Automatic(),
            data => data.Horizon, (data, value) => data with { Horizon = value }
        },
        {
            Key.Text(
                "data.series",
                "The column that tells one series from the next; `rows` if each row is a series, or `none`.")
                .Automatic(),
            data => data.Series, (data, value) => data with { Series = value }
        },
        {
            Key.Whole("data.steps", 1, 1_000_000, "The steps that each labelled series is stretched or shrunk to.")
                .Automatic(),
            data => data.Steps, (data, value) => data with { Steps = value }
        },
        {
            Key.Whole(
                "data.bands", 0, 128,
                "The bands of the spectrum that stands for a labelled series, or 0 to keep its samples.").Automatic(),
            data => data.Bands, (data, value) => data with { Bands = value }
        },
        {
            Key.Whole(
                "data.washout", 0, 1_000_000, "The rows at the start of a stream's series that are played, not scored.")
                .Automatic(),
            data => data.Washout, (data, value) => data with { Washout = value }
        },
        {
            Key.Number(
                "data.test_fraction", 0.001, 0.999,
                "The share held out for testing, when there are no separate test data."),
            data => data.TestFraction, (data, value) => data with { TestFraction = value }
        },
        {
            Key.Number("data.validation", 0, 0.999, "The share of the training examples held out for validation."),
            data => data.Validation, (data, value) => data with { Validation = value }
        },
        {
            Key.Whole("data.train_limit", 1, int.MaxValue, "Keeps only the first so many training examples.")
                .Otherwise("all"),
            data => data.TrainLimit, (data, value) => data with { TrainLimit = value }
        },
        {
            Key.Whole("data.test_limit", 1, int.MaxValue, "Keeps only the first so many test examples.")
                .Otherwise("all"),
            data => data.TestLimit, (data, value) => data with { TestLimit = value }
        },
        {
            Key.Whole(
                "data.split_seed", 0, int.MaxValue,
                "The seed of the split, which is separate from the seed of training."),
            data => data.SplitSeed, (data, value) => data with { SplitSeed = value }
        },
        {
            Key.Choice(
                "data.scaling", ["auto", "centred", "unit", "standard", "none"],
                "How inputs are scaled: `centred`, `unit` for [0, 1], `standard` or `none`. `auto` centres images "
                + "and standardises the rest."),
            data => (int)data.Scaling, (data, value) => data with { Scaling = (ScalingKind)value }
        },
        {
            Key.Number("data.shift", 0, 10_000, "The largest random shift of a training image, in pixels."),
            data => data.Augmentation.Shift,
            (data, value) => data with { Augmentation = data.Augmentation with { Shift = value } }
        },
        {
            Key.Number("data.rotate", 0, 180, "The largest random rotation, in degrees."),
            data => data.Augmentation.Rotate,
            (data, value) => data with { Augmentation = data.Augmentation with { Rotate = value } }
        },
        {
            Key.Number("data.zoom", 0, 0.9, "The largest random relative change of size."),
            data => data.Augmentation.Zoom,
            (data, value) => data with { Augmentation = data.Augmentation with { Zoom = value } }
        },
        {
            Key.Number("data.shear", 0, 60, "The largest random slant, in degrees."),
            data => data.Augmentation.Shear,
            (data, value) => data with { Augmentation = data.Augmentation with { Shear = value } }
        },
        {
            Key.Flag("data.flip", "Whether half of the training images are mirrored."),
            data => data.Augmentation.Flip,
            (data, value) => data with { Augmentation = data.Augmentation with { Flip = value } }
        },
    };
}
