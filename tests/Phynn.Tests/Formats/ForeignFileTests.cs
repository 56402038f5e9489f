using Phynn.Data;
using Phynn.Formats;
using Phynn.Formats.Readers;

namespace Phynn.Tests.Formats;

public sealed class ForeignFileTests(ForeignFiles foreign) : DataTest, IClassFixture<ForeignFiles>
{
    [SkippableFact]
    public void A_workbook_s_recording_is_found_under_its_settings()
    {
        var data = Whole(foreign["recording.xlsx"], new DataOptions { Window = 1, Horizon = 0 });
        var shown = data.Describe();

        Assert.Equal(("Time", "ms", 0.25), (shown.TimeName, shown.TimeUnit, shown.Interval));
        Assert.Equal(["Drive", "Response"], shown.Channels);
        Assert.Equal(RecordingTest.Waves(40), Values(data.Train).Select(value => (double)value));
        Assert.Equal([0, 0.5f, 2, 1], data.Train.Targets![..4]);
        Assert.Equal(("V", "mA"), (data.Schema.Columns[0].Unit, data.Schema.UnitOfTarget(0)));
        Noticed(data, "declare 50 rows, and it holds 40");
    }

    [SkippableTheory]
    [InlineData("v2.npy")]
    [InlineData("v3.npy")]
    [InlineData("half.npy")]
    [InlineData("big.npy")]
    [InlineData("fortran.npy")]
    [InlineData("packed.npz")]
    [InlineData("plain.mat")]
    [InlineData("packed.mat")]
    [InlineData("narrow.mat")]
    [InlineData("columns.mat")]
    [InlineData("sparse.mat")]
    [InlineData("cells.mat")]
    [InlineData("chars.mat")]
    [InlineData("struct.mat")]
    [InlineData("v73.mat")]
    [InlineData("v73sparse.mat")]
    [InlineData("v73cells.mat")]
    [InlineData("plain.h5")]
    [InlineData("big.h5")]
    [InlineData("groups.h5")]
    [InlineData("book.xlsx")]
    public void Every_format_gives_the_same_examples_under_any_name(string name)
    {
        var data = Whole(Files.Write("misnamed.csv", File.ReadAllBytes(foreign[name])));

        Assert.Equal([1, 0, 3, 4, 0, 6], Values(data.Train));
        Assert.Equal(["2", "1", "2"], Names(data));
    }

    [SkippableTheory]
    [InlineData("objects.npz", "array.astype(str)")]
    [InlineData("claims.h5", "more than the file can hold")]
    [InlineData("loop.h5", "groups over 16 deep")]
    [InlineData("corner.xlsx", "nearly all empty")]
    public void What_cannot_be_read_is_refused_with_its_cause(string name, string cause) =>
        Refused(() => Whole(foreign[name]), name, cause);

    [SkippableFact]
    public void Another_sheet_is_pointed_out_and_can_be_chosen()
    {
        Noticed(Whole(foreign["book.xlsx"]), "data.sheet");
        Refused(
            () => Whole(foreign["book.xlsx"], new DataOptions { Sheet = "second" }), "row 3, column 'p'", "missing");
        Refused(() => Whole(foreign["book.xlsx"], new DataOptions { Sheet = "4" }), "no sheet '4'", "'Second'");
    }

    [SkippableFact]
    public void Mixed_images_come_to_one_shape_and_hidden_files_are_no_classes()
    {
        var data = Whole(foreign["mixed"]);
        var colours = Enumerable.Range(0, 6)
            .Select(i => string.Join(' ', Row(data.Train, i).Chunk(24).SelectMany(c => c.Distinct())));

        Assert.Equal(new ImageShape(3, 4, 6), data.Schema.Image);
        Assert.Equal(["2", "10", "11"], data.Schema.Classes);
        Assert.Equal(["10", "11", "2", "10", "11", "2"], Names(data));
        Assert.Equal(["255 255 255", "255 0 0", "10 10 10", "50 60 70", "128 128 128", "20 30 40"], colours);
        Noticed(data, "notes.txt");
        Noticed(data, "2 of 6 images resized");
        Noticed(data, "2 of 6 images turned from grey to colour");
    }

    [SkippableFact]
    public void Test_images_take_the_shape_of_the_training_images()
    {
        var data = Dataset.Load(foreign["split"]);
        var loose = ModelInputs.Load(foreign["split/test/dog"], data.Schema, new DataOptions(), needTargets: false);

        Assert.Equal([.. Enumerable.Repeat(1f, 16), .. Enumerable.Repeat(2f, 16)], Values(data.Test));
        Assert.Equal(Enumerable.Repeat(2f, 16), Values(loose.Examples));
        Assert.Equal(["a.png"], loose.Origins);
    }

    [SkippableFact]
    public void A_class_may_be_called_train()
    {
        Files.Write("bus/a.png", File.ReadAllBytes(foreign["ramp.png"]));
        Files.Write("train/a.png", File.ReadAllBytes(foreign["ramp.png"]));

        Assert.Equal(["bus", "train"], Whole(Files.Path).Schema.Classes);
    }

    [SkippableFact]
    public void An_image_is_read_as_channel_row_column_and_shrunk_by_averaging()
    {
        var (whole, half) = (new byte[24], new byte[6]);
        ImageFile.Open(foreign["ramp.png"]).Read(new ImageShape(3, 2, 4), whole);
        ImageFile.Open(foreign["ramp.png"]).Read(new ImageShape(3, 1, 2), half);

        Assert.Equal([0, 3, 6, 9, 12, 15, 18, 21, 1], whole[..9]);
        Assert.Equal([8, 14, 9, 15, 10, 16], half);
    }

    [SkippableTheory]
    [InlineData("2/grey.png")]
    [InlineData("2/larger.bmp")]
    [InlineData("11/photo.JPG")]
    [InlineData("11/palette.gif")]
    public void An_image_that_is_cut_short_is_refused_by_name(string name)
    {
        var bytes = File.ReadAllBytes(foreign["mixed/" + name]);
        Files.Write("a/whole.png", bytes);
        Files.Write("b/cut.png", bytes[..^3]);

        Refused(() => Whole(Files.Path), "cut.png", "damaged");
    }

    [SkippableTheory]
    [InlineData("fortran.npy")]
    [InlineData("packed.npz")]
    [InlineData("plain.mat")]
    [InlineData("sparse.mat")]
    [InlineData("cells.mat")]
    [InlineData("struct.mat")]
    [InlineData("book.xlsx")]
    [InlineData("ramp.png")]
    public void Damage_is_never_a_crash_or_a_large_allocation(string name) =>
        DamageTests.Batter(File.ReadAllBytes(foreign[name]), Files, trials: 100);

    // PureHDF reserves whatever a damaged length inside the file asks for, though it then touches none of it.
    [SkippableTheory]
    [InlineData("v73cells.mat")]
    [InlineData("plain.h5")]
    [InlineData("groups.h5")]
    public void Damage_to_HDF5_is_never_a_crash(string name) =>
        DamageTests.Batter(File.ReadAllBytes(foreign[name]), Files, trials: 100, mostBytes: long.MaxValue);
}
