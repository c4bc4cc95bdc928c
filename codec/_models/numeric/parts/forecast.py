"""Forecasts the next value's position, from 0 to below 2**58, and the size of the error.

The main least-squares fit predicts the step from the nearest neighbour. Local fits, which forget
sooner, each predict its residual, and a last fit blends those. The logarithm of the error's
expected size, the scale, is a linear regression on eight features of recent errors.
"""

import cython
from cython.cimports.codec._kernels.bits import bit_length
from cython.cimports.codec._models.numeric.parts.layout import (
    INSIDE,
    PADDED_ORDER,
    REGIONS,
    SCALE_FEATURES,
    TILES,
    Channel,
    Config,
    ErrorModel,
    Fit,
    FitConfig,
    Forecast,
    Piece,
    Quantizer,
    Sample,
    Scan,
    State,
    dot_product,
)
from cython.cimports.libc.stdint import int32_t, int64_t

if not cython.compiled:
    from codec._models.numeric.parts.fixed_point import (
        POWERS,
        clamp,
        logarithm,
        magnitude,
        power,
        shifted,
    )
    from codec._models.numeric.parts.least_squares import fit_size, row_length, train
    from codec._models.numeric.parts.quantizer import piece_of, value_at

LARGEST_ERROR = cython.declare(int64_t, 1 << 56)


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def choose_fit(state: cython.pointer[State], stage: cython.int) -> cython.pointer[Fit]:
    scan: cython.pointer[Scan] = cython.address(state.scan)
    config: cython.pointer[FitConfig] = cython.address(state.config.fits[stage])
    place: int64_t = scan.region
    if config.tile and scan.region == INSIDE:
        place = REGIONS + (scan.at[0] >> config.tile) % TILES
    place = place * scan.channels + scan.channel
    return cython.cast(
        cython.pointer[Fit], state.forecast.fit_tables[stage] + place * fit_size(config.order)
    )


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def gather_features(state: cython.pointer[State]) -> cython.void:
    """The last feature is the way to the mean, which a series may keep returning to."""
    forecast: cython.pointer[Forecast] = cython.address(state.forecast)
    near: cython.pointer[cython.pointer[Sample]] = state.scan.near
    last: cython.int = state.config.fits[0].order - 1
    index: cython.int
    feature: int64_t = state.channel.mean - near[0].position
    forecast.features[last] = feature
    largest: int64_t = magnitude(feature)
    for index in range(last):
        pair: cython.pointer[int32_t] = state.stencil.features[index]
        feature = near[pair[0]].position - near[pair[1]].position
        forecast.features[index] = feature
        largest |= magnitude(feature)
    forecast.largest = largest
    forecast.shift = max(bit_length(largest) - 28, 0)
    if forecast.shift:
        for index in range(last + 1):
            forecast.features[index] >>= forecast.shift


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def apply_fit(
    state: cython.pointer[State],
    stage: cython.int,
    features: cython.pointer[int64_t],
    start: int64_t,
) -> int64_t:
    forecast: cython.pointer[Forecast] = cython.address(state.forecast)
    fit: cython.pointer[Fit] = choose_fit(state, stage)
    forecast.fits[stage] = fit
    total: int64_t = dot_product(fit.weights, features, state.config.fits[stage].order)
    total = shifted(clamp(total, power(52 * 256)), forecast.shift - 22)
    forecast.centres[stage] = min(max(start + total, 0), state.channel.quantizer.end)
    return forecast.centres[stage]


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def forecast_centre(state: cython.pointer[State]) -> cython.void:
    forecast: cython.pointer[Forecast] = cython.address(state.forecast)
    forecast.error_model = (
        state.error_models + state.scan.region * state.scan.channels + state.scan.channel
    )
    gather_features(state)
    main: int64_t = apply_fit(state, 0, forecast.features, state.scan.near[0].position)
    forecast.centre = main
    blend: cython.int = state.config.fit_count - 1
    index: cython.int
    if blend:
        for index in range(state.config.fits[blend].order):
            part: int64_t
            if index < blend - 1:
                part = apply_fit(state, index + 1, forecast.features, main) - main
            else:
                part = state.scan.near[index - blend + 1].error
            forecast.parts[index] = clamp(part >> forecast.shift, 1 << 28)
        forecast.centre = apply_fit(state, blend, forecast.parts, main)
    quantizer: cython.pointer[Quantizer] = cython.address(state.channel.quantizer)
    piece: cython.pointer[Piece] = piece_of(quantizer, value_at(quantizer, forecast.centre))
    forecast.cell = max(cython.cast(int64_t, piece.times >> piece.shift), 1)


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def forecast_scale(state: cython.pointer[State]) -> cython.void:
    forecast: cython.pointer[Forecast] = cython.address(state.forecast)
    channel: cython.pointer[Channel] = state.channel
    error_model: cython.pointer[ErrorModel] = forecast.error_model
    near: cython.pointer[cython.pointer[Sample]] = state.scan.near
    index: cython.int
    floor: int64_t = (forecast.cell >> 3) + (channel.recent_error >> 5) + 1
    nearest: int64_t = magnitude(near[0].error) + magnitude(near[1].error)
    around: int64_t = nearest
    steps: int64_t = 0
    for index in range(2, 6):
        around += magnitude(near[index].error)
        steps += magnitude(near[index - 1].position - near[index >> 2].position)
    wide: int64_t = around
    for index in range(6, state.stencil.neighbours):
        wide += magnitude(near[index].error)
    base: cython.int = logarithm(wide // state.stencil.neighbours + floor)
    forecast.roughness = logarithm((steps >> 2) + floor) - base
    scale_features: cython.pointer[int64_t] = forecast.scale_features
    scale_features[0] = 256
    scale_features[1] = logarithm((nearest >> 1) + (wide >> 6) + floor) - base
    scale_features[2] = logarithm((around >> 3) + (around >> 5) + floor) - base
    scale_features[3] = logarithm(channel.recent_error + floor) - base
    scale_features[4] = logarithm(error_model.mean_error + floor) - base
    scale_features[5] = forecast.roughness - (error_model.roughness >> 8)
    scale_features[6] = forecast.surprise
    scale_features[7] = logarithm(
        magnitude(forecast.centre - forecast.centres[0]) + (wide >> 5) + floor
    )
    scale_features[7] -= logarithm((wide >> 4) + floor)
    for index in range(SCALE_FEATURES):
        scale_features[index] = clamp(scale_features[index], 1024)
    base += (2 * scale_features[2] + 3 * scale_features[3] + 2 * scale_features[4]) >> 4
    total: int64_t = dot_product(error_model.fit.weights, scale_features, SCALE_FEATURES) >> 22
    least: cython.int = max(logarithm(forecast.cell) - 4 * 256, 0)
    forecast.log_scale = min(max(base + clamp(total, 2048), least), 56 * 256)
    forecast.correction = clamp(forecast.log_scale - base, 2048)
    forecast.scale = power(forecast.log_scale)


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def is_training(state: cython.pointer[State]) -> cython.bint:
    seen: int64_t = state.forecast.error_model.seen
    return seen < 256 or not seen & state.config.skips


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def learn_scale(state: cython.pointer[State], size: int64_t) -> cython.void:
    forecast: cython.pointer[Forecast] = cython.address(state.forecast)
    error_model: cython.pointer[ErrorModel] = forecast.error_model
    log_ratio: cython.int = logarithm(size + (forecast.scale >> 4) + 1) - forecast.log_scale
    forecast.surprise = clamp(
        logarithm(size + (forecast.scale >> 1) + 1) - forecast.log_scale - 128, 512
    )
    excess: int64_t = power(min(log_ratio, 600) + 8 * 256) - 272
    if is_training(state):
        # Fisher scoring: the target is the guess, moved by the slope of its likelihood.
        target: int64_t = forecast.correction + (excess * 23 >> 4)
        train(
            cython.address(error_model.fit),
            cython.address(state.config.scale_fit),
            forecast.scale_features,
            target,
        )
    size = min(size, 8 * forecast.scale)
    rate: cython.int = bit_length(error_model.seen + 1)
    error_model.mean_error += (size - error_model.mean_error) >> min(rate, 12)
    error_model.roughness += (256 * forecast.roughness - error_model.roughness) >> min(rate, 8)
    state.channel.recent_error += (size - state.channel.recent_error) >> 4


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def learn_centre(state: cython.pointer[State], position: int64_t, size: int64_t) -> cython.void:
    """The last step for a sample, whose error has the given `size`."""
    channel: cython.pointer[Channel] = state.channel
    if is_training(state):
        train_fits(state, position, size)
    channel.mean += (position - channel.mean) >> min(bit_length(state.scan.index + 16), 13)
    state.forecast.error_model.seen += 1


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def train_fits(state: cython.pointer[State], position: int64_t, size: int64_t) -> cython.void:
    """Each sample is scaled so that its error is about 2**7, which favours predictable ones."""
    forecast: cython.pointer[Forecast] = cython.address(state.forecast)
    config: cython.pointer[Config] = cython.address(state.config)
    sample = cython.declare(int64_t[PADDED_ORDER])
    index: cython.int
    log_noise: cython.int = logarithm(forecast.scale + (size >> 4) + (forecast.cell >> 2))
    rise: int64_t = position - state.scan.near[0].position
    left: int64_t = position - forecast.centres[0]
    log_largest: cython.int = logarithm(forecast.largest | magnitude(rise) | magnitude(left) | 1)
    log_gain: cython.int = min(7 * 256 - log_noise, 19 * 256 - log_largest)
    gain: int64_t = POWERS[log_gain & 255] >> 10
    shift: cython.int = min(20 - (log_gain >> 8) - forecast.shift, 60)
    half: int64_t = shifted(1, shift - 1)
    for index in range(config.fits[0].order):
        sample[index] = (forecast.features[index] * gain + half) >> shift
    for index in range(config.fits[0].order, row_length(config.fits[0].order)):
        sample[index] = 0
    train(forecast.fits[0], config.fits, sample, scaled_target(rise, log_gain))
    blend: cython.int = config.fit_count - 1
    if not blend:
        return
    left = scaled_target(left, log_gain)
    for index in range(1, blend):
        train(forecast.fits[index], config.fits + index, sample, left)
    for index in range(row_length(config.fits[blend].order)):
        sample[index] = clamp(forecast.parts[index] * gain >> shift, 1 << 20)
    train(forecast.fits[blend], config.fits + blend, sample, left)


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def scaled_target(target: int64_t, log_gain: cython.int) -> int64_t:
    return (shifted(target, (log_gain >> 8) + 8) * (POWERS[log_gain & 255] >> 10) + (1 << 27)) >> 28
