"""Other programs read giem's files, and get the right values back. Run it with `make check-interop`."""
import csv
import os
import subprocess
import tempfile
import unittest
from pathlib import Path

import numpy as np

FIELD_UNITS = 1e-3 / (4e-7 * np.pi)
CASE = """
background: {resistivity: [100]}
grid: {x: {from: 0, to: 400, cells: 4}, y: {from: 0, to: 300, cells: 3}, z: [100, 200, 400]}
bodies: [{x: [300, 400], y: [0, 200], z: [100, 200], conductivity: 1}]
periods: [10, 1, 0.1]
origin: [-0.2, 151]
sites:
  - {name: near, x: 500, y: 300}
  - {name: '001', x: 90000, y: -70000}
  - volume: {x: [600, 700], y: [0, 50, 90], z: [0, 30]}
"""


def giem(command):
    subprocess.run(f'giem-{command}', shell=True, check=True)


def table(name, **where):
    return [row for row in csv.DictReader(Path(f'out/{name}.csv').read_text().splitlines()) if all(row[k] == v for k, v in where.items())]


def values(rows, names):
    return np.array([[complex(float(row[f'{n}_re']), float(row[f'{n}_im'])) for n in names.split()] for row in rows])


def responses(site):
    rows = sorted(table('mt', site=site), key=lambda row: float(row['period']))
    return values(rows, 'zxx zxy zyx zyy').reshape(-1, 2, 2) * FIELD_UNITS, values(rows, 'tx ty')


def close(got, want):
    np.testing.assert_allclose(got, want, rtol=1e-5, atol=1e-6 * abs(np.asarray(want)).max())


def setUpModule():
    folder = tempfile.TemporaryDirectory()
    unittest.addModuleCleanup(folder.cleanup)
    os.chdir(folder.name)
    Path('case.yaml').write_text(CASE)
    giem('run -q --no-plots case.yaml')


class Readers(unittest.TestCase):
    def test_edi(self):
        from mt_metadata.transfer_functions import TF
        giem('export --format=edi --error-floor=0.05 out/mt.nc -o edi')
        near, far = TF('edi/near.edi'), TF('edi/001.edi')
        near.read()
        far.read()
        z, t = responses('near')
        close(near.period, [0.1, 1, 10])
        close(near.impedance.values, z)
        close(near.tipper.values[:, 0], t)
        close(near.impedance_error.values[:, 0, 1], 0.05 * abs(z[:, 0, 1] * z[:, 1, 0])**0.5)
        self.assertAlmostEqual(near.latitude, -0.2 + 500 / 110574, 5)
        self.assertEqual(far.station, '001')
        self.assertAlmostEqual(abs(far.impedance.values[1, 0, 1]), 22.36, 2)
        self.assertAlmostEqual(np.angle(far.impedance.values[1, 0, 1], True), 45, 2)

    def test_modem_data(self):
        giem('export --error-floor=0.05 --tipper-floor=0.02 out/mt.nc -o data.dat')
        from mtpy.modeling.modem import Data
        frame = Data().read_data_file('data.dat').dataframe
        rows = frame[frame.station == 'near'].sort_values('period')
        z, t = responses('near')
        close(rows[['z_xx', 'z_xy', 'z_yx', 'z_yy']].to_numpy(complex).reshape(-1, 2, 2), z)
        close(rows[['t_zx', 't_zy']].to_numpy(complex), t)
        close(rows[['model_north', 'model_east']].to_numpy(float)[0], [500, 300])

    def test_modem_model(self):
        from mtpy.modeling import StructuredGrid3D
        giem('export out/model.nc -o model.ws')
        model = StructuredGrid3D()
        model.from_modem('model.ws')
        north, east, down = np.nonzero(model.res_model < 2)
        close(model.res_model[north, east, down], [1, 1])
        close(model.grid_north[north], [300, 300])
        close(model.grid_east[east], [0, 100])
        close(model.grid_z[down], [100, 100])

    def test_xarray(self):
        import xarray
        files = {path.stem: xarray.open_dataset(path) for path in [*Path('out').glob('*.nc'), *Path('out/period-1').glob('*.nc')]}
        self.assertEqual({name: data.giem_kind for name, data in files.items()}, {name: name for name in files})
        self.assertEqual(len(files), 11)
        close(files['grid'].z_bounds, [[100, 200], [200, 400]])
        close(files['layers'].layer_conductivity, [0.01])
        close(files['model'].conductivity.sel(x=350, y=50, z=150), [[1, 0]] * 3)
        self.assertEqual(list(files['sources'].source_name.values), ['mt-x', 'mt-y'])
        self.assertEqual(files['survey'].site_name.values[1], '001')
        close(files['hint']['lambda'], files['vint']['lambda'])
        self.assertEqual(files['tensor'].weights.shape[:2], (5, 4))
        self.assertLess(files['solution'].residual.values[:, -1].max(), 1e-6)
        close(files['fields'].electric_field.values[0, 0] @ [1, 1j], values(table('fields', site='near', period='1'), 'ex ey ez')[0])
        close(files['mt'].impedance.sel(period=1).values[0] @ [1, 1j] * FIELD_UNITS, responses('near')[0][1])

    def test_xarray_cube(self):
        import xarray
        axes = {'z': [50.0, 150, 300, 700], 'y': np.arange(-50.0, 400, 100), 'x': np.arange(450.0, -100, -100)}
        cube = xarray.DataArray(np.full([len(v) for v in axes.values()], 0.01), axes, name='conductivity')
        cube.loc[{'x': 350, 'y': [50, 150], 'z': 150}] = 1
        cube.to_netcdf('cube.nc')
        Path('cube.yaml').write_text('{model: {netcdf: cube.nc}, periods: [1], sites: [{name: near, x: 500, y: 300}]}')
        giem('run -q --no-plots cube.yaml -o cube')
        close(values(list(csv.DictReader(Path('cube/mt.csv').read_text().splitlines())), 'zxy')[0, 0] * FIELD_UNITS, responses('near')[0][1, 0, 1])

    def test_vtk(self):
        import vtk

        def read(path):
            reader = vtk.vtkRectilinearGridReader()
            reader.SetFileName(path)
            reader.Update()
            return reader.GetOutput()
        giem('export out/model.nc out/period-1/solution.nc -o model.vtk')
        giem('export out/period-1/fields.nc -o fields.vtk')
        model, fields = read('model.vtk'), read('fields.vtk')
        self.assertEqual(model.GetBounds(), (0, 300, 0, 400, -400, -100))
        for cell in range(model.GetNumberOfCells()):
            _, east, south, _, _, top = model.GetCell(cell).GetBounds()
            inside = east <= 200 and south == 300 and top == -100
            self.assertEqual(model.GetCellData().GetArray('conductivity').GetValue(cell), 1 if inside else 0.01)
            self.assertEqual(model.GetCellData().GetArray('current_density_re_mt-x').GetTuple3(cell)[1] > 0.01, inside)
        h = values(table('fields', source='mt-x', x='700', y='50', z='30', period='1'), 'hy hx hz')[0]
        close(fields.GetPointData().GetArray('H_im_mt-x').GetTuple3(fields.FindPoint((50, 700, -30))), h.imag * [1, 1, -1])


unittest.main()
