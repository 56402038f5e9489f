namespace Phynn.Tests.Formats;

/// <summary>Cells, structures, complex arrays and the rarer layouts, as NumPy, SciPy and h5py write them.</summary>
public sealed class StructuredFiles() : ScriptedFiles(Script, "numpy", "scipy", "h5py")
{
    private const string Script = """
        import os, struct, sys, zipfile
        import h5py, numpy as np, scipy.io, scipy.sparse
        os.chdir(sys.argv[1])
        X, y, t = np.array([[1., 0], [3, 4], [0, 6]]), np.array([2., 1, 2]), np.array([[1], [1.5], [2]])
        Z, series = X * (1 - 2j), np.split(np.arange(18.).reshape(9, 2), [3, 5])

        def mat(name, format="5", **variables):
            scipy.io.savemat(name + ".mat", variables, format=format)
        def cell(items):
            cells = np.empty(len(items), object)
            for i, item in enumerate(items):
                cells[i] = item
            return cells
        def structs(**fields):
            return np.rec.fromarrays([cell(items) for items in fields.values()], names=list(fields))
        def h5(name, options={}, **arrays):
            with h5py.File(name + ".h5", "w", **options) as file:
                file.update(arrays)

        # MATLAB 7.3 keeps the elements of cells and of arrays of structures in "#refs#".
        def put(file, name, value):
            if isinstance(value, dict):
                item, kind = file.create_group(name), "struct"
                for field, inner in value.items():
                    put(file, f"{name}/{field}", inner)
            elif isinstance(value, (list, tuple)):
                refs = [put(file, f"#refs#/{name.replace('/', '.')}{i}", inner).ref for i, inner in enumerate(value)]
                item = file.create_dataset(name, data=np.array([refs], h5py.ref_dtype))
                kind = "cell" if isinstance(value, list) else None
            elif isinstance(value, str):
                item, kind = file.create_dataset(name, data=np.array([[ord(c)] for c in value], "u2")), "char"
            else:
                item, kind = file.create_dataset(name, data=np.atleast_2d(value).T), "double"
            if kind:
                item.attrs["MATLAB_class"] = np.bytes_(kind)
            return item
        def v73(name, **variables):
            with h5py.File(name + ".mat", "w", userblock_size=512) as file:
                for key, value in variables.items():
                    put(file, key, value)

        mat("v4", "4", X=X, y=y.astype("u1"))
        mat("v4sparse", "4", X=scipy.sparse.csc_matrix(X), y=np.array(["2", "1", "2"]))
        table = np.column_stack([X, y]).astype(">f4")
        open("v4big.mat", "wb").write(struct.pack(">5i", 1010, 3, 3, 0, 2) + b"A\0" + table.tobytes("F"))
        mat("described", X=X, y=y, sensors=structs(label=["left", "right"]))
        h5("user", {"userblock_size": 8192}, X=X, y=y)
        h5("plain", X=X, y=y)
        open("jammed.h5", "wb").write(b"Notes".ljust(1024) + open("plain.h5", "rb").read())
        np.savez("remark.npz", spectra=X, kind=y, notes={"by": "me"})

        np.savez("complex.npz", field=np.asfortranarray(Z.astype("c8")), y=y)
        np.save("complextable.npy", np.column_stack([Z, y]))
        h5("complex", field=Z, y=y)
        h5("complexbig", field=Z.astype(">c16"), y=y)
        mat("complex", field=Z, y=y)
        mat("complex4", "4", field=Z, y=y)
        mat("complexturned", field=Z.T, y=y)
        mat("complexsparse", field=scipy.sparse.csc_matrix(Z), y=y)
        v73("complex73", field=Z.view([("real", "f8"), ("imag", "f8")]), y=y)

        mat("logical", X=scipy.sparse.csc_matrix(X > 0), y=y)
        stored = open("logical.mat", "rb").read()
        assert b"\2\0\4\0\1\1\1\1" in stored
        open("logical.mat", "wb").write(stored.replace(b"\2\0\4\0\1\1\1\1", b"\x09\0\4\0\1\1\1\1"))

        # The first chunk shrinks, and the second is noise that does not.
        values = np.concatenate([np.arange(400) // 90, np.random.default_rng(0).integers(-2**31, 2**31, 400)])
        np.save("lzf.npy", values)
        for name, shuffle in ("lzf", False), ("lzfshuffled", True):
            with h5py.File(name + ".h5", "w") as file:
                data = file.create_dataset("X", None, "i4", values, chunks=(400,), compression="lzf", shuffle=shuffle)
                assert [data.id.get_chunk_info(i).filter_mask > 0 for i in (0, 1)] == [False, True]

        mat("cells", X=cell(series), y=y)
        mat("cellsturned", runs=cell([s.T for s in series]), kinds=cell(["2", "1", "2"]))
        mat("pairs", C=np.column_stack([cell(series), cell(y)]))
        mat("structs", data=structs(trace=series, label=y, gain=[1, 1, 1]))
        mat("steps", runs=structs(t=[np.arange(len(s)) / 2 for s in series], u=series, y=[-s[:, 0] for s in series]))
        v73("cells73", X=series, y=y)
        v73("structs73", trials={"signal": tuple(series), "label": tuple(y)})
        with h5py.File("ragged.h5", "w") as file:
            file.create_dataset("X", data=cell([s.ravel() for s in series]), dtype=h5py.vlen_dtype("f8"))

        def log(values, time=t):
            return {"time": time, "signals": {"values": values, "dimensions": values.shape[1], "label": ""}}
        mat("scope", data={"time": t, "signals": structs(values=[X[:, :1], X[:, 1:]], label=["u", "<y>"])})
        v73("scope73", data={"time": t, "signals": {"values": (X[:, :1], X[:, 1:]), "label": ("u", "y")}})
        mat("untimed", simout=log(X, np.zeros((0, 0))))
        mat("blocks", u=log(X[:, :1]), y=log(X[:, 1:]), tout=t)
        mat("pico", "4", A=X[:, 0].astype("f4"), B=X[:, 1].astype("f4"), Tstart=1., Tinterval=.5, Length=3)
        np.savez("timed.npz", time=(1000 * t).astype("i8").astype("m8[ms]"), volts=X.T)

        np.savez("objects.npz", spectra=X.astype(object), y=y, order=y)
        h5("records", spectra=np.zeros(3, [("a", "f8"), ("b", "f8")]), y=y)
        v73("table", T=1., y=y)
        with h5py.File("table.mat", "r+") as file:
            file["T"].attrs.update({"MATLAB_class": np.bytes_("table"), "MATLAB_object_decode": 3})
        with h5py.File("szip.h5", "w") as file:
            file.create_dataset("X", shape=(3, 2), compression=32001, allow_unknown_filter=True)
        with zipfile.ZipFile("bzip.npz", "w", zipfile.ZIP_BZIP2) as file:
            file.write("lzf.npy")
        """;
}
