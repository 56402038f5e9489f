namespace Phynn.Tests.Formats;

public sealed class StructuredArrayTests(StructuredFiles files) : ReaderTest, IClassFixture<StructuredFiles>
{
    [SkippableTheory]
    [InlineData("v4.mat")]
    [InlineData("v4sparse.mat")]
    [InlineData("v4big.mat")]
    [InlineData("described.mat")]
    [InlineData("user.h5")]
    [InlineData("jammed.h5")]
    [InlineData("remark.npz")]
    public void Each_of_these_files_gives_the_same_examples(string name)
    {
        var data = Whole(files[name]);

        Assert.Equal([1, 0, 3, 4, 0, 6], Values(data.Train));
        Assert.Equal(["2", "1", "2"], Names(data));
    }

    [SkippableTheory]
    [InlineData("complex.npz")]
    [InlineData("complex.h5")]
    [InlineData("complexbig.h5")]
    [InlineData("complex.mat")]
    [InlineData("complex4.mat")]
    [InlineData("complex73.mat")]
    [InlineData("complexturned.mat")]
    [InlineData("complexsparse.mat")]
    [InlineData("complextable.npy")]
    public void A_complex_number_is_a_real_and_an_imaginary_feature(string name)
    {
        var data = Whole(files[name]);

        Assert.Equal([1, -2, 0, 0, 3, -6, 4, -8, 0, 0, 6, -12], Values(data.Train));
        Assert.Equal(["2", "1", "2"], Names(data));
    }

    [SkippableFact]
    public void A_complex_waveform_is_refused() =>
        Refused(() => Phynn.Formats.NumericTable.Read(files["complextable.npy"]), "complex");

    [SkippableFact]
    public void A_logical_sparse_matrix_has_a_byte_for_each_value_that_it_calls_a_double() =>
        Assert.Equal([1, 0, 1, 1, 0, 1], Values(Whole(files["logical.mat"]).Train));

    [SkippableTheory]
    [InlineData("lzf.h5")]
    [InlineData("lzfshuffled.h5")]
    public void LZF_is_unpacked_whether_or_not_a_chunk_shrank(string name) => Assert.Equal(
        Phynn.Formats.Readers.Npy.Read(files["lzf.npy"]).ToDoubles(), Read(files[name]).Inputs!.ToDoubles());

    [SkippableTheory]
    [InlineData("cells.mat")]
    [InlineData("cellsturned.mat")]
    [InlineData("cells73.mat")]
    [InlineData("pairs.mat")]
    [InlineData("structs.mat")]
    [InlineData("structs73.mat")]
    public void Cells_and_structures_hold_series_along_the_axis_that_varies(string name)
    {
        var part = Read(files[name]);

        Assert.Equal([3, 2, 4], Lengths(part));
        Assert.Equal(Enumerable.Range(0, 18).Select(i => (double)i), Cells(part.Table));
        Assert.Equal(["2", "1", "2"], Words(part.Targets));
    }

    [SkippableFact]
    public void Structures_may_hold_a_time_and_a_target_for_each_step()
    {
        var part = Read(files["steps.mat"]);

        Assert.Equal([0, 0.5, 1, 0, 0.5, 0, 0.5, 1, 1.5], part.Table!.Time!.Values);
        Assert.Equal([0, -2, -4, -6, -8, -10, -12, -14, -16], Cells(part.Targets));
    }

    [SkippableFact]
    public void Sequences_of_any_length_in_HDF5_are_series() =>
        Assert.Equal([6, 4, 8], Lengths(Read(files["ragged.h5"])));

    [SkippableTheory]
    [InlineData("scope.mat", "u y", true)]
    [InlineData("scope73.mat", "u y", true)]
    [InlineData("untimed.mat", "simout 1 simout 2", false)]
    [InlineData("blocks.mat", "u y", true)]
    [InlineData("pico.mat", "A B", true)]
    [InlineData("timed.npz", "column 1 column 2", true)]
    public void Logged_signals_are_the_channels_of_one_series(string name, string channels, bool hasTime)
    {
        var part = Read(files[name]);

        Assert.Equal(channels, string.Join(' ', Header(part)));
        Assert.Equal([1, 0, 3, 4, 0, 6], Cells(part.Table));
        Assert.Equal([3], Lengths(part));
        Assert.Equal(hasTime ? [1, 1.5, 2] : null, part.Table!.Time?.Values);
    }

    [SkippableTheory]
    [InlineData("objects.npz", "'spectra' is made of Python objects")]
    [InlineData("records.h5", "'spectra' is made of records")]
    [InlineData("table.mat", "'T' is a MATLAB table")]
    [InlineData("szip.h5", "packed by the filter")]
    [InlineData("bzip.npz", "compression is not read")]
    public void Inputs_that_cannot_be_read_are_named_and_not_called_damaged(string name, string cause)
    {
        var message = Assert.Throws<InputException>(() => Whole(files[name])).Message;

        Assert.Contains(cause, message, StringComparison.Ordinal);
        Assert.DoesNotContain("damaged", message, StringComparison.Ordinal);
    }

    [SkippableFact]
    public void A_level_4_file_that_is_cut_or_claims_too_much_is_refused()
    {
        var bytes = File.ReadAllBytes(files["v4.mat"]);

        RefusedWhereverCut(bytes[..70], from: 22);
        Refused(() => ReadBytes([.. bytes[..7], 100, .. bytes[8..]]), "promises", "cut short");
    }

    [SkippableTheory]
    [InlineData("complex4.mat")]
    [InlineData("v4sparse.mat")]
    [InlineData("complex.mat")]
    [InlineData("complextable.npy")]
    [InlineData("logical.mat")]
    [InlineData("pairs.mat")]
    [InlineData("steps.mat")]
    [InlineData("scope.mat")]
    [InlineData("pico.mat")]
    public void Damage_is_never_a_crash_or_a_large_allocation(string name) =>
        DamageTests.Batter(File.ReadAllBytes(files[name]), Files, trials: 100);

    [SkippableTheory]
    [InlineData("lzfshuffled.h5")]
    [InlineData("structs73.mat")]
    public void Damage_to_HDF5_is_never_a_crash(string name) =>
        DamageTests.Batter(File.ReadAllBytes(files[name]), Files, trials: 25, mostBytes: long.MaxValue);
}
