"""empymod_values.py CASE.yaml > EXPECTED.csv: the fields of a case without bodies, by empymod."""
import sys

import empymod
import numpy as np
import yaml

MU = 4e-7 * np.pi
case = yaml.safe_load(open(sys.argv[1]))
rock = case['background']
depth = np.r_[0, np.cumsum(rock.get('thickness', []))]
res = np.r_[1e20, rock['resistivity']]
aniso = np.sqrt(np.r_[1e20, rock.get('vertical_resistivity', rock['resistivity'])] / res)
permittivity = np.r_[1, rock.get('relative_permittivity', 0 * res[1:])]


def cole_cole(_, given):
    m, tau, c = (np.r_[air, rock.get(key, air + 0 * res[1:])]
                 for key, air in (('chargeability', 0), ('time_constant', 1), ('exponent', 1)))
    omega = 2 * np.pi * given['freq'][:, None]
    factor = 1 / (1 - m * (1 - 1 / (1 + (1j * omega * tau)**c)))
    return [eta.real * factor + 1j * eta.imag for eta in (given['etaH'], given['etaV'])]


def dipoles(source):
    """(position, moment, magnetic)"""
    if 'points' not in source:
        a, d = np.radians([source.get('azimuth', 0), source.get('dip', 0)])
        moment = source.get('moment', 1) * np.array([np.cos(d) * np.cos(a), np.cos(d) * np.sin(a), np.sin(d)])
        yield np.array([source[k] for k in 'xyz'], float), moment, source['type'] == 'magnetic'
        return
    points = np.array(source['points'] + source['points'][:source['type'] == 'loop'], float)
    nodes, weights = np.polynomial.legendre.leggauss(24)
    for a, b in zip(points, points[1:]):
        for node, weight in zip(nodes, weights):
            yield a + (b - a) * (node + 1) / 2, source['current'] * (b - a) * weight / 2, False


def field(source, site, frequency):
    total = np.zeros(6, complex)
    for at, moment, magnetic in dipoles(source):
        # empymod's filters need an offset, so straight above the source it takes the mean of four points around.
        above = np.hypot(site['x'] - at[0], site['y'] - at[1]) == 0
        x, y = np.array([[site['x']], [site['y']]]) + (0.1 * np.array([[1, -1, 0, 0], [0, 0, 1, -1]]) if above else 0)
        for f in range(6):
            for axis in np.flatnonzero(abs(moment) > 1e-12):
                value = empymod.dipole(list(at), [x, y, site['z']], depth, {'res': res, 'func_eta': cole_cole},
                                       frequency, aniso=aniso, ab=10 * (f + 1) + axis + 1 + 3 * magnetic,
                                       epermH=permittivity, epermV=permittivity, xdirect=True, verb=0,
                                       htarg={'dlf': 'key_401_2009'})
                total[f] += np.mean(value) * moment[axis] * (2j * np.pi * frequency * MU if magnetic else 1)
    return total


print(f'# empymod {empymod.__version__}, by tests/interop/empymod_values.py')
print('source,site,period,' + ','.join(f'{f}{a}_{part}' for f in 'eh' for a in 'xyz' for part in ('re', 'im')))
for frequency in case['frequencies']:
    for source in case['sources']:
        for site in case['sites']:
            values = [f'{v:.7g}' for v in field(source, site, frequency).view(float)]
            if 'points' in source and site['z'] < 0 and any(p[2] < 0 for p in source['points']):
                values[:6] = [''] * 6  # the charges of a wire's dipoles swamp its E in the air
            print(source['name'], site['name'], f'{1 / frequency:.9g}', *values, sep=',')
